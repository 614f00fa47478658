import { type Identifier, NO_IDENTIFIERS } from '../identifiers.js';
import { increment, type Numeral } from '../numeral.js';
import type { Fields } from '../semver/grammar.js';
import { type Options, readFields } from './reading.js';

/** The next version of a kind, by node-semver's rules. None if there is no such version or kind. */
export function incremented(
  version: Fields,
  release: string,
  { loose }: Options,
  identifier?: string,
  base?: string | number | false,
): Fields | undefined {
  const [major, minor, patch] = [version.major, version.minor, version.patch] as [
    number,
    number,
    number,
  ];
  const isPrerelease = version.prerelease.length > 0;
  const at = (
    major: number,
    minor: number,
    patch: number,
    prerelease: Fields['prerelease'] | undefined,
  ) => prerelease && { major, minor, patch, prerelease, build: NO_IDENTIFIERS };
  const after = (labels: Fields['prerelease']) => nextLabels(labels, identifier, base, loose);

  switch (release) {
    // A pre-release of such a version only has to be released.
    case 'major':
      return at(
        isPrerelease && minor === 0 && patch === 0 ? major : major + 1,
        0,
        0,
        NO_IDENTIFIERS,
      );
    case 'minor':
      return at(major, isPrerelease && patch === 0 ? minor : minor + 1, 0, NO_IDENTIFIERS);
    case 'patch':
      return at(major, minor, isPrerelease ? patch : patch + 1, NO_IDENTIFIERS);
    case 'release':
      return at(major, minor, patch, isPrerelease ? NO_IDENTIFIERS : undefined);
    case 'premajor':
      return at(major + 1, 0, 0, after(NO_IDENTIFIERS));
    case 'preminor':
      return at(major, minor + 1, 0, after(NO_IDENTIFIERS));
    case 'prepatch':
      return at(major, minor, patch + 1, after(NO_IDENTIFIERS));
    case 'prerelease':
      return at(major, minor, isPrerelease ? patch : patch + 1, after(version.prerelease));
    case 'pre':
      return at(major, minor, patch, after(version.prerelease));
    default:
      return undefined;
  }
}

/** Counts on within the series that the identifier names, or else starts that. */
function nextLabels(
  labels: readonly Identifier[],
  identifier: string | undefined,
  base: string | number | false | undefined,
  loose: boolean | undefined,
): readonly Identifier[] | undefined {
  const first = Number(base) ? 1 : 0;
  const counter = labels.findLastIndex((each) => typeof each !== 'string');
  const counted =
    counter < 0 ? [...labels, first] : labels.with(counter, increment(labels[counter] as Numeral));
  if (!identifier) return base === false ? undefined : counted;

  const series = /^[\w.-]+$/.test(identifier)
    ? readFields(`0.0.0-${identifier}`, { loose })?.prerelease
    : undefined;
  if (!series || (base === false && counter < 0 && identifier === labels.join('.')))
    return undefined;
  const isWithin = series.every((each, index) => each === counted[index]);
  if (isWithin && typeof (counted[series.length] ?? '') !== 'string') return counted;
  return base === false ? series : [...series, first];
}
