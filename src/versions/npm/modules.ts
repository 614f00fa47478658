// What each file of node-semver exports. scripts/semver-files.js makes stemma-semver of this.

import * as comparing from './comparing.js';
import * as named from './named.js';
import { LONGEST_COERCED_NUMBER, LONGEST_LABEL, PATTERNS } from './patterns.js';
import * as ranges from './ranges.js';
import { LONGEST_VERSION, optionsOf } from './reading.js';
import * as versions from './versions.js';

const { Comparator, Range, SemVer, RELEASE_TYPES, SEMVER_SPEC_VERSION } = named;
const { compareIdentifiers, rcompareIdentifiers, ...comparisons } = comparing;
const { satisfies, validRange, simplifyRange, ...ofRanges } = ranges;
const { re, safeRe, src, t: tokens, comparatorTrimReplace } = PATTERNS;

/** A file for each export, as `compare-build` for `compareBuild`. */
function filesIn(folder: string, exports: object): Record<string, unknown> {
  return Object.fromEntries(
    Object.entries(exports).map(([name, value]) => [
      `${folder}/${name.replace(/[A-Z]/g, '-$&').toLowerCase()}`,
      value,
    ]),
  );
}

/** Keeps the entries that were used last. */
class Cache {
  readonly max = 1000;
  readonly map = new Map<unknown, unknown>();

  get(key: unknown): unknown {
    const value = this.map.get(key);
    this.set(key, value);
    return value;
  }

  set(key: unknown, value: unknown): this {
    this.delete(key);
    if (value !== undefined) this.map.set(key, value);
    if (this.map.size > this.max) this.delete(this.map.keys().next().value);
    return this;
  }

  delete(key: unknown): boolean {
    return this.map.delete(key);
  }
}

/** By path, without `.js`. */
export const MODULES: Readonly<Record<string, unknown>> = {
  index: { ...named, re, src, tokens },
  ...filesIn('classes', {
    index: { Comparator, Range, SemVer },
    comparator: Comparator,
    range: Range,
    semver: SemVer,
  }),
  ...filesIn('functions', { ...versions, ...comparisons, satisfies }),
  ...filesIn('ranges', { ...ofRanges, valid: validRange, simplify: simplifyRange }),
  ...filesIn('internal', {
    constants: {
      RELEASE_TYPES,
      SEMVER_SPEC_VERSION,
      MAX_LENGTH: LONGEST_VERSION,
      MAX_SAFE_BUILD_LENGTH: LONGEST_LABEL,
      MAX_SAFE_COMPONENT_LENGTH: LONGEST_COERCED_NUMBER,
      MAX_SAFE_INTEGER: Number.MAX_SAFE_INTEGER,
      FLAG_INCLUDE_PRERELEASE: 1,
      FLAG_LOOSE: 2,
      WHITESPACE_CHARACTERS: [
        ...'\t\n\v\f\r \xa0\u1680',
        ...Array.from({ length: 11 }, (_, index) => String.fromCharCode(0x2000 + index)),
        ...'\u2028\u2029\u202f\u205f\u3000\ufeff',
      ],
    },
    debug: (): void => {},
    identifiers: { compareIdentifiers, rcompareIdentifiers },
    lrucache: Cache,
    parseOptions: optionsOf,
    re: PATTERNS,
    trimComparatorWhitespace: (range: string): string =>
      range.replace(safeRe[tokens.COMPARATORTRIM as number] as RegExp, comparatorTrimReplace),
  }),
};
