// An entry of `affected_versions`: an npm range in which pre-releases match by their order alone.
// Rule files written for gouvernante also have Go's spellings: commas, "!=", "=>" and "=<".

import { quote } from '../../support/text.js';
import { convertRange } from '../../versions/convert/index.js';
import { VersionError } from '../../versions/errors.js';
import type { VersionRange } from '../../versions/range.js';
import { type SemVer, semver } from '../../versions/semver/index.js';
import { AdvisoryError } from '../input/errors.js';
import { isInSpan, spanOf } from './span.js';

export type Range = VersionRange<SemVer>;

const MAX_LENGTH = 4096;
const GO_SPELLING = /[,!]|=[<>]/;
const EXCLUSION = /!=\s*([\w*][\w.+*-]*)/g;

export function inOrder(text: string): Range {
  return semver.parseRange(text, { includePrerelease: true });
}

/** @throws {AdvisoryError} Also for what npm would read as everything or nothing by accident. */
export function parseAffected(text: string): Range {
  if (text.length > MAX_LENGTH) {
    throw new AdvisoryError(`the range is over ${MAX_LENGTH} characters; make it several entries`);
  }
  try {
    return text
      .split('||')
      .map((alternative) => parseAlternative(alternative, text))
      .reduce((all, next) => all.union(next));
  } catch (error) {
    if (!(error instanceof VersionError)) throw error;
    throw new AdvisoryError(`${quote(text)} ${asMaven(text) ?? `is no npm range: ${why(error)}`}`);
  }
}

/** Throws as `parseAffected` does. */
export function checkAffected(text: string): void {
  const isPlain = spanOf(text) !== undefined || text.split(' || ').every(spanOf);
  if (!isPlain || text.length > MAX_LENGTH) parseAffected(text);
}

/** Whether a range that passed `checkAffected` holds a valid version. */
export function isAffected(version: string, text: string): boolean {
  if (text.includes('|')) return text.split('||').some((part) => isAffected(version, part.trim()));
  const span = spanOf(text);
  return (span && isInSpan(span, version)) ?? parseAffected(text).contains(version);
}

function parseAlternative(alternative: string, whole: string): Range {
  if (!/[^\s,]/.test(alternative)) {
    throw new AdvisoryError(`${quote(whole)} has a blank range; write "*" for every version`);
  }
  const range = GO_SPELLING.test(alternative) ? parseGo(alternative) : inOrder(alternative);
  if (range.isEmpty()) {
    const hint = 'a space or comma means "and", and "||" means "or"';
    throw new AdvisoryError(`no version is in ${quote(alternative.trim())}; ${hint}`);
  }
  return range;
}

function parseGo(alternative: string): Range {
  const rest = alternative
    .replace(EXCLUSION, ' ')
    .replaceAll(',', ' ')
    .replace(/(?<![<>=])=([<>])/g, '$1=');
  return Array.from(alternative.matchAll(EXCLUSION)).reduce(
    (range, [, excluded]) => range.intersect(`<${excluded} || >${excluded}`),
    inOrder(rest),
  );
}

/** The cause alone: the text and position in the message are those of a rewritten piece. */
function why({ message, position }: VersionError): string {
  return message.split(` at position ${position}: `).at(-1) ?? message;
}

function asMaven(text: string): string | undefined {
  if (!/^\s*[[(]/.test(text)) return undefined;
  try {
    return `is a Maven range; in npm's syntax, write "${convertRange(text, 'maven').range}"`;
  } catch (error) {
    if (!(error instanceof VersionError)) throw error;
    return `looks like a Maven range, but has no npm form. ${error.message}`;
  }
}
