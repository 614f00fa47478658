// Where GitHub records no fix, its OSV records affect every later version, and say apart how far the
// fault is known to reach. The rule format has no key for that, so it travels in the notes, as fixes do.

import { attempt } from '../input/errors.js';
import { parseAffected, type Range } from './affected-range.js';
import type { PackageRule } from './rule.js';

const KNOWN = /\bKnown to be affected: "([^"]+)"/;

export function noteOfKnown(ranges: readonly string[]): string {
  return `Known to be affected: "${ranges.join(' || ')}".`;
}

/** What to tell of affected versions, if none of them is known to be. */
export function doubtAbout(
  { notes }: PackageRule,
  versions: readonly (Range | string)[],
): string | undefined {
  const written = notes?.match(KNOWN)?.[1];
  const known = written && attempt([], () => parseAffected(written));
  if (!known || versions.some((each) => !known.intersect(each).isEmpty())) return undefined;
  return `only ${written} is known to be affected; later versions count because the advisory records no fix`;
}
