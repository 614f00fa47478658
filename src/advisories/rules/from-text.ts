import { quote } from '../../support/text.js';
import { convertRange } from '../../versions/convert/index.js';
import { VersionError } from '../../versions/errors.js';
import { inOrder } from './affected-range.js';

export interface ConvertedTexts {
  /** Entries for `affected_versions`. */
  readonly ranges: string[];
  readonly warnings: string[];
  readonly omissions: string[];
}

/** Rewrites Maven or GitHub ranges in npm's syntax. One that has no npm form spares the others. */
export function convertTexts(texts: readonly string[], from: 'maven' | 'github'): ConvertedTexts {
  const result: ConvertedTexts = { ranges: [], warnings: [], omissions: [] };
  for (const text of texts) {
    try {
      const { range, warnings } = convertRange(text, from);
      if (inOrder(range).isEmpty()) throw new VersionError('It holds no version', 'invalid_range');
      result.ranges.push(...range.split(' || '));
      result.warnings.push(...warnings.map((warning) => `${quote(text)}: ${warning}`));
    } catch (error) {
      if (!(error instanceof VersionError)) throw error;
      result.omissions.push(`${quote(text)}: ${error.message}`);
    }
  }
  return result;
}
