import { readdirSync } from 'node:fs';
import { createRequire } from 'node:module';
import fc from 'fast-check';
import theirs from 'semver';
import { describe, expect, it } from 'vitest';
import ours, { satisfies } from '../../src/versions/npm/index.js';
import { MODULES } from '../../src/versions/npm/modules.js';

const joined = (...parts) => fc.tuple(...parts).map((each) => each.join(''));
const rarely = (...texts) =>
  fc.oneof({ weight: 7, arbitrary: fc.constant('') }, fc.constantFrom(...texts));
const number = fc.oneof(
  { weight: 20, arbitrary: fc.constantFrom('0', '1', '2', '10') },
  fc.constantFrom('01', '9007199254740992'),
);
const labels = fc.oneof(
  fc.constant(''),
  fc.constantFrom('-0', '-1', '-a', '-a.0', '-a.1', '-a.b', '-b.1.x', '-rc1'),
);
const full = joined(number, fc.constant('.'), number, fc.constant('.'), number, labels);
const version = joined(
  rarely('v', '=', ' ', '=v', 'v '),
  full,
  rarely('beta', '-a.01', '+1', '+01', '+a.2', ' ', '.', '_'),
);
const short = joined(number, fc.constantFrom('', '.x', '.1', '.0', '.1.x', '.*'));
const pattern = joined(
  rarely('v'),
  fc.oneof(full, full, short, fc.constantFrom('*', 'x')),
  rarely('+b'),
);
const comparator = joined(
  fc.constantFrom('', '=', '<', '<=', '>', '>=', '~', '~>', '^'),
  rarely(' '),
  pattern,
);
const list = (item, by) =>
  fc.array(item, { minLength: 1, maxLength: 2 }).map((each) => each.join(by));
const alternative = fc.oneof(
  { weight: 5, arbitrary: joined(list(comparator, ' '), rarely(' junk')) },
  joined(pattern, fc.constant(' - '), pattern),
);
// But for a bound that node-semver keeps only when it has a "v".
const range = fc
  .oneof(
    { weight: 30, arbitrary: list(alternative, ' || ') },
    fc.constantFrom('', 'latest', '1 ||', null),
  )
  .filter((text) => !text?.includes('v0.0.0'));
const options = fc.constantFrom(
  undefined,
  true,
  { includePrerelease: true },
  { loose: true, includePrerelease: true },
);
const kind = fc.constantFrom(...theirs.RELEASE_TYPES, 'release', 'other');
const identifier = fc.constantFrom(undefined, '', 'a', 'b', 'a.b', '1', 'a_b');
const base = fc.constantFrom(undefined, '0', '1', false);
const versions = fc.array(version, { maxLength: 5 });
const prose = fc
  .array(fc.oneof(version, number, fc.constantFrom('.', '-', '/', 'v', ' ', '+', '0'.repeat(17))), {
    maxLength: 4,
  })
  .map((each) => each.join(''));

const EITHER = [version, version, options];
const INPUTS = {
  ...Object.fromEntries(
    ['parse', 'valid', 'clean', 'major', 'minor', 'patch', 'prerelease'].map((name) => [
      name,
      [version, options],
    ]),
  ),
  ...Object.fromEntries(
    [
      'compare',
      'rcompare',
      'compareBuild',
      'compareLoose',
      'gt',
      'gte',
      'lt',
      'lte',
      'eq',
      'neq',
      'diff',
    ].map((name) => [name, EITHER]),
  ),
  cmp: [
    version,
    fc.constantFrom('', '=', '==', '===', '!==', '!=', '<', '<=', '>', '>=', '~'),
    version,
    options,
  ],
  coerce: [
    prose,
    fc.record({ rtl: fc.boolean(), includePrerelease: fc.boolean(), loose: fc.boolean() }),
  ],
  inc: [version, kind, options, identifier, base],
  truncate: [version, kind, options],
  sort: [versions, options],
  rsort: [versions, options],
  compareIdentifiers: [identifier.filter(Boolean), fc.oneof(number, identifier.filter(Boolean))],
  rcompareIdentifiers: [identifier.filter(Boolean), number],
  satisfies: [version, range, options],
  validRange: [range, options],
  toComparators: [range, options],
  maxSatisfying: [versions, range, options],
  minSatisfying: [versions, range, options],
  simplifyRange: [
    fc.uniqueArray(
      full.filter((each) => theirs.valid(each)),
      { maxLength: 6 },
    ),
    range.filter(Boolean),
    options,
  ],
};
const RUNS = { numRuns: Number(process.env.RUNS ?? 1500) };

function outcome(work) {
  try {
    return JSON.parse(JSON.stringify(work()));
  } catch (error) {
    return `throws ${error.name}`;
  }
}

it('has all that node-semver exports, but for its regular expressions', () => {
  expect(Object.keys(ours).sort()).toEqual(
    Object.keys(theirs)
      .filter((name) => !['re', 'src', 'tokens'].includes(name))
      .sort(),
  );
  expect([ours.RELEASE_TYPES, ours.SEMVER_SPEC_VERSION]).toEqual([
    theirs.RELEASE_TYPES,
    theirs.SEMVER_SPEC_VERSION,
  ]);
  expect(satisfies(new theirs.SemVer('1.2.3'), new theirs.Range('^1'))).toBe(true);
});

function agree(inputs, call) {
  fc.assert(
    fc.property(fc.tuple(...inputs), (given) => {
      const [mine, other] = [ours, theirs].map((library) =>
        outcome(() => call(library, ...structuredClone(given))),
      );
      expect(mine).toEqual(other);
    }),
    RUNS,
  );
}

describe('gives what node-semver gives', () => {
  it.each(Object.keys(INPUTS))('%s', (name) =>
    agree(INPUTS[name], (library, ...given) => library[name](...given)),
  );

  it('SemVer', () =>
    agree(
      [version, version, options, kind, identifier, base],
      ({ SemVer }, text, other, given, ...step) => {
        const made = new SemVer(text, given);
        const answers = ['compare', 'compareMain', 'comparePre', 'compareBuild'].map((name) =>
          made[name](other),
        );
        const { raw, version: next } = made.inc(...step);
        return [answers, raw, next, `${made}`];
      },
    ));

  it('Range and Comparator', () =>
    agree([range, version, options], ({ Range }, text, tried, given) => {
      const made = new Range(text, given);
      const parts = made.set.map((each) =>
        each.map((one) => [one.value, one.operator, one.semver.version, one.test(tried)]),
      );
      return [made.raw, made.range, `${made}`, made.test(tried), parts];
    }));
});

it('every comparator holds Comparator.ANY', () =>
  agree([fc.constantFrom('', '1.2.3', '>1.2.3', '<0.0.0-0')], ({ Comparator }, text) =>
    new Comparator(text).test(Comparator.ANY),
  ));

describe('the files of stemma-semver', () => {
  const theirFile = (path) => createRequire(import.meta.url)(`semver/${path}.js`);
  const paths = readdirSync('node_modules/semver', { recursive: true, encoding: 'utf8' })
    .filter((file) => /^(?:classes|functions|internal|ranges)\/|^index/.test(file))
    .map((file) => file.replace(/\.js$/, ''));

  it("are node-semver's, each with the same names or the same function of the root", () => {
    const summary = (root, value) =>
      typeof value === 'function'
        ? (Object.keys(root).find((name) => root[name] === value) ?? 'internal')
        : Object.keys(value).sort();
    expect(Object.keys(MODULES).sort()).toEqual(paths.sort());
    for (const path of paths)
      expect(summary(MODULES.index, MODULES[path]), path).toEqual(summary(theirs, theirFile(path)));
    expect(MODULES['internal/constants']).toEqual(theirFile('internal/constants'));
  });

  it('have regular expressions that find the same, in the same groups', () => {
    const [mine, other] = [MODULES['internal/re'], theirFile('internal/re')];
    expect(Object.keys(mine.t).sort()).toEqual(Object.keys(other.t).sort());
    const text = fc.oneof(
      version,
      prose,
      comparator,
      alternative,
      fc.constantFrom('', '>=0.0.0', ' >= 0.0.0-0'),
    );
    const found = ({ t, re, safeRe, src, safeSrc }, tried) =>
      Object.keys(other.t).map((name) => [
        name,
        [re, safeRe].map((all) => [...(tried.match(all[t[name]]) ?? [])]),
        [src, safeSrc].map((all) => tried.split(new RegExp(`^${all[t[name]]}`))),
      ]);
    fc.assert(
      fc.property(text, (tried) => {
        expect(JSON.stringify(found(mine, tried))).toBe(JSON.stringify(found(other, tried)));
      }),
      RUNS,
    );
  });

  it('have the same small helpers', () => {
    const use = (file, text, given) => {
      const cache = new (file('internal/lrucache'))();
      for (let key = 0; key <= 1000; key++) cache.set(key, text).get(0);
      return [
        file('internal/trim-comparator-whitespace')(text.trim().replace(/\s+/g, ' ')),
        file('internal/parse-options')(given),
        [cache.get(0), cache.get(1), cache.delete(2), cache.delete(2)],
      ];
    };
    fc.assert(
      fc.property(alternative, options, (text, given) => {
        expect(use((path) => MODULES[path], text, given)).toEqual(use(theirFile, text, given));
      }),
    );
  });
});

// Here node-semver is wrong now and then, so the judge is its `satisfies`, on every version that can matter.
describe('is exact where node-semver guesses', () => {
  const small = fc.constantFrom('0', '1');
  const bound = joined(
    small,
    fc.constantFrom('', '.0', '.1', '.0.0', '.0.1', '.1.0', '.1.1', '.0.1-a', '.1.0-0', '.1.0-a'),
  );
  const simple = list(
    list(joined(fc.constantFrom('', '<', '<=', '>', '>=', '~', '^'), bound), ' '),
    ' || ',
  );
  const rule = fc.constantFrom(undefined, { includePrerelease: true });
  const numbers = [0, 1, 2].flatMap((a) =>
    [0, 1, 2].flatMap((b) => [0, 1, 2].map((c) => `${a}.${b}.${c}`)),
  );
  const all = numbers.flatMap((each) =>
    ['-0', '-0.0', '-a', '-a.0', ''].map((label) => theirs.parse(each + label)),
  );
  const members = (text, given) =>
    all.filter((each) => theirs.satisfies(each.version, text, given));
  const FEWER = { numRuns: RUNS.numRuns / 5 };

  it('intersects and subset', () =>
    fc.assert(
      fc.property(simple, simple, rule, (a, b, given) => {
        const [first, second] = [members(a, given), new Set(members(b, given))];
        expect([ours.intersects(a, b, given), ours.subset(a, b, given)]).toEqual([
          first.some((each) => second.has(each)),
          first.every((each) => second.has(each)),
        ]);
      }),
      FEWER,
    ));

  it('minVersion', () =>
    fc.assert(
      fc.property(simple, rule, (text, given) => {
        const [found, lowest] = [
          ours.minVersion(text, given)?.version,
          members(text, given)[0]?.version,
        ];
        expect([lowest, lowest?.replace(/-0$/, '')]).toContain(found);
        expect(found === undefined || theirs.satisfies(found, text, given)).toBe(true);
      }),
      FEWER,
    ));

  it('gtr and ltr', () =>
    fc.assert(
      fc.property(simple, fc.constantFrom(...all), rule, (text, { version: tried }, given) => {
        const found = members(text, given).map((each) => each.compare(tried));
        if (ours.gtr(tried, text, given)) expect(found.filter((order) => order >= 0)).toEqual([]);
        if (ours.ltr(tried, text, given)) expect(found.filter((order) => order <= 0)).toEqual([]);
      }),
      FEWER,
    ));

  it('and all of them agree with it on the ranges that package.json has', () => {
    const release = fc.constantFrom(...numbers.slice(1));
    const usual = fc.oneof(
      joined(fc.constantFrom('', '^', '~', '>=', '<'), release),
      fc.constantFrom('1.x', '1.1', '*', '^1 || ^2', '>=1.0.0 <2.1.0'),
    );
    agree([release, usual, usual], (library, tried, a, b) => [
      library.gtr(tried, a),
      library.ltr(tried, a),
      library.minVersion(a).version,
      library.intersects(a, b),
    ]);
  });
});
