import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { AdvisoryError } from '../../src/advisories/input/errors.js';
import { placed } from '../../src/advisories/input/json-text.js';
import { readManifest } from '../../src/advisories/manifest/read.js';
import { Matcher } from '../../src/advisories/matcher.js';
import { JsonError } from '../../src/json/errors.js';
import { fuzz, mutatedText } from '../support/mutate.js';
import { affectedBy, readRules, readWhole, record, ruleFile, ruleOf } from './samples.js';

describe('a rule file', () => {
  const file = ruleFile(ruleOf(['1.0.0'], { dropper_packages: [{ package_name: 'drop' }] }));

  it.each([
    ['affected_versions', 'affected_version', 'did you mean "affected_versions"?'],
    ['affected_versions', 'versions', 'the key "affected_versions" is missing'],
    ['dropper_packages', 'DropperPackage', 'did you mean "dropper_packages"?'],
    ['"rules"', '"rule"', 'did you mean "rules"?'],
    ['"1.0.0"\n', '1.0\n', 'affected_versions[0]: expected text in quotes, found 1'],
    ['"1.0.0"\n', '', 'expected a list of one or more, found an empty list'],
    ['"npm"', '"pypi"', 'rules[0].ecosystem: expected "npm", found "pypi"'],
    ['"left"', '"left@1.0.0"', 'is no package name'],
    ['"left"', '"left "', 'is no package name'],
    ['"drop"', '"@scope/*"', 'is no package name'],
    ['"affected_versions"', '"affected_versions" : ["2.0.0"], $&', 'duplicate key'],
    ['"kind"', `"deep": ${'['.repeat(9999)}${']'.repeat(9999)}, $&`, 'nesting is deeper'],
  ])('with %j as %.30j is refused', (from, to, message) => {
    expect(() => readWhole(file.replace(from, to))).toThrow(message);
  });

  it('may have comments, nulls and keys of its own, which are reported', () => {
    const { rules, unknownKeys } = readRules(
      file.replace('"kind"', '/* why */ "owner": "a\\": b", "summary": null, "kind"'),
    );
    expect(rules).toMatchObject([{ id: 'DEMO-1' }]);
    expect([...unknownKeys]).toEqual(['owner']);
  });

  it.each(['', '{}', '[]', '7', '{"id": "settings"}', JSON.stringify([ruleOf(['*'])]), ruleFile()])(
    'is not %.30j',
    (text) => expect(() => readWhole(text)).toThrow(AdvisoryError),
  );
});

describe('an OSV record', () => {
  const termsOf = (...affected) => readRules(record(affected)).rules[0].package_rules;

  it.each([
    [[{ introduced: '0' }], ['*']],
    [[{ introduced: '1.4.2' }, { last_affected: '1.4.2' }], ['1.4.2']],
    [[{ limit: '3.0.0' }, { introduced: '1.0.0' }, { limit: '2.0.0' }], ['>=1.0.0 <3.0.0']],
    [
      [{ fixed: '2.1.0' }, { introduced: '2.0.0' }, { fixed: '1.1.0' }, { introduced: '1.0.0' }],
      ['>=1.0.0 <1.1.0', '>=2.0.0 <2.1.0'],
    ],
  ])('with the events %j', (events, ranges) => {
    expect(termsOf(affectedBy(events))[0].affected_versions).toEqual(ranges);
  });

  it('gathers the entries of a package, with their fixes, and only those of npm', () => {
    expect(
      termsOf(
        { ...affectedBy([{ introduced: '10.0.0' }, { fixed: '10.1.0' }]), versions: ['3.0.0'] },
        { ...affectedBy([{ introduced: '0' }]), package: { ecosystem: 'NuGet', name: 'left' } },
        affectedBy([{ introduced: '0' }, { fixed: '2.0.0' }]),
      ),
    ).toEqual([
      {
        package_name: 'left',
        affected_versions: ['>=10.0.0 <10.1.0', '3.0.0', '<2.0.0'],
        notes: 'Fixed in 2.0.0, 10.1.0.',
      },
    ]);
  });

  const left = { package: { ecosystem: 'npm', name: 'left' } };

  it.each([
    [affectedBy([{ introduced: '0' }, { fixed: '2.0.2, 3.0.1' }]), '.ranges[0]: events[1].fixed'],
    [affectedBy([{ fixed: '1.0.0' }]), '.ranges[0]: Invalid OSV range'],
    [{ ...left, versions: ['1.2.3.4'] }, '.versions[0]: Invalid version'],
    [{ ...left, ranges: [{ type: 'GIT', events: [] }] }, ': "left" has only GIT ranges'],
    [{ ...affectedBy([{ introduced: '0' }]), package: null }, ': the key "package" is missing'],
    [left, ': "left" has neither ranges nor versions'],
  ])('says what it leaves out: %#', (entry, message) => {
    const { rules, omissions } = readRules(record([affectedBy([{ introduced: '0' }], 'b'), entry]));
    expect(rules[0].package_rules).toEqual([{ package_name: 'b', affected_versions: ['*'] }]);
    expect(omissions.map((omission) => omission.message)).toEqual([
      expect.stringContaining(`affected[1]${message}`),
    ]);
  });

  it.each(['NPM', ' npm.', 'ｎｐｍ'])('takes the ecosystem %j for npm', (ecosystem) => {
    expect(termsOf({ package: { ecosystem, name: 'left' }, versions: ['1.0.0'] })).toHaveLength(1);
  });

  it('is refused if a key that holds versions is misspelt', () => {
    const entry = { ...affectedBy([{ introduced: '2.0.0' }]), version: ['1.0.0'] };
    expect(() => readWhole(record([entry]))).toThrow('did you mean "versions"?');
  });

  it('is skipped if withdrawn, also in a list or an answer of the API', () => {
    const affected = [affectedBy([{ introduced: '0' }])];
    const list = `[${record(affected, { id: 'OLD', withdrawn: '2025-01-01T00:00:00Z' })}, ${record(affected)}]`;
    for (const text of [list, `{"vulns": ${list}}`]) {
      expect(readRules(text)).toMatchObject({ rules: [{ id: 'OSV-1' }], withdrawn: ['OLD'] });
    }
  });

  it.each([
    [{ database_specific: { severity: 'MODERATE' } }, 'vulnerability', 'medium'],
    [{ id: 'MAL-1' }, 'malicious-package', 'critical'],
    [{}, 'vulnerability', 'high'],
  ])('with %j is a %s of severity %s', (extra, kind, severity) => {
    const { rules } = readRules(record([affectedBy([{ introduced: '0' }])], extra));
    expect(rules).toMatchObject([{ kind, severity }]);
  });
});

describe('any edit gives a value, or an error of ours with a place', () => {
  const manifest = JSON.stringify({
    dependencies: { left: '^1.0.0', a: 'npm:left@latest', b: 'patch:left@npm%3A1.0.0#p' },
    overrides: { c: { '.': '1', left: '~1.1' } },
  });
  const rules = ruleFile(
    ruleOf(['>=1.0.0, <2.0.0, !=1.5.0'], {
      dropper_packages: [{ package_name: 'drop' }],
      remediation: { steps: ['Go'] },
    }),
  );
  const osv = record(
    [{ ...affectedBy([{ introduced: '0' }, { fixed: '1.2.0' }]), versions: ['2.0.0'] }],
    { references: [{ type: 'WEB', url: 'https://example.org/a' }], aliases: ['CVE-1'] },
  );
  const scan = (rulesText, manifestText) => {
    const source = readRules(rulesText);
    for (const omission of source.omissions.filter(({ path }) => path.length > 0))
      expect(placed(rulesText, omission)).toMatch(/^line/);
    const matcher = new Matcher(source.rules);
    const packages = [{ name: 'left', version: '1.1.0' }];
    matcher.matchLockfile({ ecosystem: 'npm', packages, skipped: [] });
    const { declarations, errors } = readManifest(manifestText);
    const [error] = [...source.omissions, ...errors, ...matcher.matchManifest(declarations).errors];
    if (error) throw error;
  };

  const value = fc.oneof(
    fc.json({ maxDepth: 2 }),
    fc.constantFrom('', 'null', '[]', '{}', '""', '"*"', '"__proto__"', '"1"', '"1.0-x"', '"%"'),
  );

  it.each([
    ['a rule file', rules, (text) => scan(text, manifest)],
    ['an OSV record', osv, (text) => scan(text, manifest)],
    ['a package.json', manifest, (text) => scan(rules, text)],
  ])('of %s', async (_, original, read) => {
    const accepts = (text) => {
      try {
        read(text);
        return true;
      } catch (error) {
        if (error instanceof AdvisoryError) expect(placed(text, error)).toContain(error.reason);
        else expect(error).toBeInstanceOf(JsonError);
        return false;
      }
    };
    await fuzz(mutatedText([original], value), accepts, { runs: 2000, share: 0.05 });
  });
});
