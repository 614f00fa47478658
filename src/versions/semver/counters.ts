// How a pre-release or a build is counted up.

import { compareIdentifiers, type Identifier } from '../identifiers.js';
import { increment, toNumeral } from '../numeral.js';
import { type LabelLike, toPrerelease } from './parts.js';

const LAST_DIGITS = /(?<!\d)\d+(?=\D*$)/;

/** `rc.1` for the token `rc`, and `1` for an empty one. */
export function firstLabel(token: string): LabelLike {
  return token === '' ? [1] : [token, 1];
}

/** Words sort as text, so `rc10` would come before `rc9`. A longer label always comes after. */
export function nextPrerelease(prerelease: readonly Identifier[]): LabelLike {
  const counted = toPrerelease(countUp(prerelease.join('.')));
  return compareIdentifiers(counted, prerelease) > 0 ? counted : [...prerelease, 0];
}

export function nextBuild(build: readonly string[]): LabelLike {
  const text = build.join('.');
  return LAST_DIGITS.test(text) ? countUp(text) : [...build, 0];
}

/** `alpha.1` after `alpha`, and `alpha.2` after that. */
export function nextNumbered(prerelease: readonly Identifier[]): LabelLike {
  const last = prerelease.at(-1) ?? '';
  return typeof last === 'string' ? [...prerelease, 1] : prerelease.with(-1, increment(last));
}

/** Adds one to the last run of digits, if any, and keeps its width: `b009` gives `b010`. */
function countUp(text: string): string {
  return text.replace(LAST_DIGITS, (digits) =>
    String(increment(toNumeral(digits))).padStart(digits.length, '0'),
  );
}
