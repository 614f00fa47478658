// Generated versions and ranges come from a tiny domain, so that bounds and versions collide.

import fc from 'fast-check';
import { semver } from '../../src/versions/index.js';

const number = fc.constantFrom('0', '1', '2');
const wildcard = fc.constantFrom('x', 'X', '*');
const prerelease = fc.constantFrom('', '', '', '-0', '-1', '-a', '-a.0', '-b');
const build = fc.constantFrom('', '', '', '+1', '+b.2');
const gap = fc.constantFrom('', '', ' ', '\t ');

const join = (...parts: (string | fc.Arbitrary<string>)[]) =>
  fc
    .tuple(...parts.map((part) => (typeof part === 'string' ? fc.constant(part) : part)))
    .map((texts) => texts.join(''));

export const versionText = join(number, '.', number, '.', number, prerelease, build);

const pattern = join(
  fc.constantFrom('', '', '', 'v'),
  fc.oneof(
    { arbitrary: versionText, weight: 8 },
    { arbitrary: join(number, '.', number), weight: 2 },
    number,
    wildcard,
    join(number, '.', wildcard),
    join(number, '.', fc.oneof(number, wildcard), '.', wildcard, prerelease),
  ),
);

const operator = fc.constantFrom('', '=', '<', '<=', '>', '>=', '~', '~>', '^');

/** A range without `||`. */
export const alternativeText = fc.oneof(
  {
    arbitrary: fc
      .array(join(operator, gap, pattern), { minLength: 1, maxLength: 3 })
      .map((comparators) => comparators.join(' ')),
    weight: 3,
  },
  join(fc.constantFrom('>', '>='), versionText, fc.constantFrom(' <', ' <='), versionText),
  join(pattern, ' - ', pattern),
);

export const rangeText = fc
  .tuple(fc.array(alternativeText, { minLength: 1, maxLength: 3 }), gap)
  .map(([alternatives, space]) => alternatives.join(`${space}||${space}`));

export const rangeOptions = fc.record({ includePrerelease: fc.boolean() });

export const range = fc
  .tuple(rangeText, rangeOptions)
  .map(([text, options]) => semver.parseRange(text, options));

/** Any short run of these pieces: mostly malformed, and often only just. */
export const jumble = (...pieces: string[]) =>
  fc.array(fc.constantFrom(...pieces), { maxLength: 6 }).map((texts) => texts.join(''));

const NUMBERS = [0, 1, 2, 3];
const PRERELEASES = ['-0', '-0.0', '-1', '-1.0', '-a', '-a.0', '-a.0.0', '-b', '-b.0', ''];

/**
 * Every generated bound and the first release and pre-release after it, ascending. A set built from
 * generated ranges has a member here if it has one at all, so this list can judge emptiness.
 */
export const universe = NUMBERS.flatMap((major) =>
  NUMBERS.flatMap((minor) =>
    NUMBERS.flatMap((patch) =>
      PRERELEASES.map((suffix) => semver.parse(`${major}.${minor}.${patch}${suffix}`)),
    ),
  ),
);
