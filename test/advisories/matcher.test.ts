import { describe, expect, it } from 'vitest';
import { readManifest } from '../../src/advisories/manifest/read.js';
import { Matcher } from '../../src/advisories/matcher.js';
import { affectedBy, readRules, record, ruleFile, ruleOf } from './samples.js';

const matcherOf = (text) => new Matcher(readRules(text).rules);

describe('in a lockfile', () => {
  const match = (text, versions, { name = 'left', ecosystem = 'npm' } = {}) =>
    matcherOf(text).matchLockfile({
      ecosystem,
      packages: versions.map((version) => ({ name, version })),
      skipped: [],
    }).findings;

  it('a dropper matches at any version, and names are exact', () => {
    const rules = ruleFile(ruleOf(['1.0.0'], { dropper_packages: [{ package_name: 'drop' }] }));
    expect(match(rules, ['0.0.1-a', '9.0.0'], { name: 'drop' })).toHaveLength(2);
    expect(match(rules, ['1.0.0'], { name: 'Left' })).toEqual([]);
  });

  it('lockfile_ecosystems restricts an entry, also one that a dropper widens', () => {
    const rule = ruleOf(['1.0.0'], { dropper_packages: [{ package_name: 'left' }] });
    rule.package_rules[0].lockfile_ecosystems = ['yarn', 'bun'];
    expect(match(ruleFile(rule), ['1.0.0', '2.0.0'], { ecosystem: 'bun' })).toHaveLength(2);
    expect(match(ruleFile(rule), ['1.0.0', '2.0.0'], { ecosystem: 'pnpm' })).toEqual([]);
  });

  it('each id is reported once, the most severe first', () => {
    const rules = ruleFile(
      ruleOf(['<2.0.0']),
      ruleOf(['1.x']),
      ruleOf(['*'], { id: 'DEMO-2', severity: 'critical' }),
    );
    expect(match(rules, ['1.0.0']).map(({ rule }) => rule.id)).toEqual(['DEMO-2', 'DEMO-1']);
  });

  it('the fix is the nearest that is not affected itself', () => {
    const text = record([
      affectedBy([{ introduced: '0' }, { fixed: '1.1.0' }]),
      affectedBy([{ introduced: '1.0.0' }, { fixed: '1.2.0' }]),
      affectedBy([{ introduced: '2.0.0' }, { fixed: '2.1.0-rc.1' }, { introduced: '3.0.0' }]),
    ]);
    const fixes = match(text, ['3.0.0', '0.5.0', '2.0.0']).map(({ fix }) => fix);
    expect(fixes).toEqual(['1.2.0', '2.1.0-rc.1', undefined]);
  });
});

describe('in package.json', () => {
  const match = (manifest, range = '>=1.2.0 <1.3.0', name = 'left') =>
    matcherOf(ruleFile(ruleOf([range], {}, name))).matchManifest(
      readManifest(JSON.stringify(manifest)).declarations,
    );
  const declaring = (left, range) => match({ dependencies: { left } }, range);

  it.each(['*', '', '1', '1.x', '~1', '>= 1.0.0', '1.0.0 - 2.0.0', '1.3.0-rc.1', 'npm:^1.0.0'])(
    '%j admits an affected version',
    (wanted) => expect(declaring(wanted).findings).toHaveLength(1),
  );

  it.each(['^1.3.0', '<1.2.0', '>1.2.3 <1.2.4', '>=1.2.0-a <1.2.0', 'npm:other@^1'])(
    '%j does not',
    (wanted) => expect(declaring(wanted)).toEqual({ findings: [], unjudged: [], errors: [] }),
  );

  it('a range admits a pre-release only if npm would install it', () => {
    expect(declaring('^1.0.0', '1.5.0-beta.1').findings).toEqual([]);
    expect(declaring('^1.5.0-alpha', '1.5.0-beta.1').findings).toHaveLength(1);
  });

  it.each([
    ['^1.0.0', '=1.2.3', 'range covers compromised version 1.2.3'],
    ['^1.2.0', '1.x', 'range overlaps with rule constraint 1.x'],
    ['1.2.3', '1.x', undefined],
    ['latest', '1.x', 'tag can point at any version, also one in 1.x'],
    ['catalog:', '*', 'every version is affected'],
  ])('%s against %s is described', (wanted, range, description) => {
    expect(declaring(wanted, range).findings).toMatchObject([{ version: wanted, description }]);
  });

  it.each([
    { devDependencies: { '@s/left': '^1' } },
    { optionalDependencies: { '@s/left': '^1' } },
    { peerDependencies: { '@s/left': '^1' } },
    { dependencies: { other: 'npm:@s/left@^1' } },
    { dependencies: { other: 'npm:@s/left' } },
    { dependencies: { '@s/left': 'patch:@s/left@npm%3A1.2.0#./fix.patch' } },
    { dependencies: { other: 'https://example.org/@s/left/-/left-1.2.0.tgz' } },
    { overrides: { a: { '@s/left@2': '1.2.0' } } },
    { overrides: { '@s/left': { '.': '1.2.0', b: '$b' } } },
    { overrides: { other: 'npm:@s/left@1.2.0' } },
    { resolutions: { '**/a/@s/left': '1.2.0' } },
    { pnpm: { overrides: { 'a@>1>@s/left@>2': '1.2.0', c: '-' } } },
  ])('%j is found', (manifest) => {
    expect(match(manifest, undefined, '@s/left').findings).toMatchObject([{ name: '@s/left' }]);
  });

  it.each(['workspace:*', 'link:../left', 'file:left', '../left'])('%s is our own', (wanted) => {
    expect(declaring(wanted, '*')).toEqual({ findings: [], unjudged: [], errors: [] });
  });

  it.each([
    'user/left#v1.2.0',
    'git+ssh://example.org/l.git',
    'https://example.org/l',
    'catalog:a',
  ])('%s cannot be judged', (wanted) => {
    const unjudged = [{ name: 'left', isNamed: true }];
    expect(declaring(wanted)).toEqual({ findings: [], unjudged, errors: [] });
  });

  it('a malformed range is an error where it would decide something', () => {
    expect(declaring('^1.2.3.4').errors[0].message).toContain(
      'dependencies.left: "^1.2.3.4" is neither',
    );
    expect(match({ dependencies: { other: '^1.2.3.4' } }).findings).toEqual([]);
    expect(readManifest('{"dependencies": ["left"]}').errors[0].message).toContain(
      'expected an object, found a list',
    );
  });

  it('keys may repeat, as npm allows', () => {
    const text = '{"//": 1, "//": 2, "dependencies": {"//": [], "left": "1", "left": "2"}}';
    expect(readManifest(text).declarations).toMatchObject([{ name: 'left', wanted: '2' }]);
  });
});

describe('an advisory that records no fix', () => {
  const lastKnown = (range, events = [{ introduced: '0' }], more = {}) => ({
    ...affectedBy(events),
    database_specific: { last_known_affected_version_range: range },
    ...more,
  });
  const VERSIONS = ['1.0.0-a', '1.2.0', '1.3.0', '2.5.0-a', '3.0.0'];
  const doubted = (...affected) =>
    matcherOf(record(affected))
      .matchLockfile({
        ecosystem: 'npm',
        packages: VERSIONS.map((version) => ({ name: 'left', version })),
        skipped: [],
      })
      .findings.map(({ version, doubt }) => version + (doubt ? '?' : ''))
      .join(' ');

  it('still affects later versions, and those findings say why', () => {
    const fixed = [{ introduced: '2.0.0' }, { fixed: '2.6.0' }];
    expect(doubted(lastKnown('<= 1.2.0'))).toBe('1.0.0-a 1.2.0 1.3.0? 2.5.0-a? 3.0.0?');
    expect(
      doubted(lastKnown('< 1.2.0', undefined, { versions: ['3.0.0'] }), affectedBy(fixed)),
    ).toBe('1.0.0-a 1.2.0? 1.3.0? 2.5.0-a 3.0.0');
    expect(doubted(lastKnown('< 2.8.0', [...fixed, { introduced: '2.7.0' }]))).toBe(
      '2.5.0-a 3.0.0?',
    );
    expect(doubted(lastKnown('<= 2.1.0', fixed))).toBe('2.5.0-a');
  });

  it('says so of a declared range only if that has no version that is known', () => {
    const doubtOf = (left) =>
      matcherOf(record([lastKnown('< 1.2.0')])).matchManifest(
        readManifest(JSON.stringify({ dependencies: { left } })).declarations,
      ).findings[0].doubt;
    expect(['^1.0.0', '^1.2.0'].map(doubtOf)).toEqual([
      undefined,
      expect.stringContaining('only <1.2.0 is known'),
    ]);
  });

  it.each(['soon', '< 0.5.0'])(
    'has %j as its last known range passed over, with a note',
    (range) => {
      const affected = lastKnown(range, [{ introduced: '2.6.0' }]);
      expect(doubted(affected)).toBe('3.0.0');
      expect(readRules(record([affected])).warnings).toEqual([expect.stringContaining(range)]);
    },
  );
});
