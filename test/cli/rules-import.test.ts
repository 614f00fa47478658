import { expect, it } from 'vitest';
import { affectedBy, packageLock, record, ruleFile, ruleOf } from '../advisories/samples.js';
import { stemma } from '../support/processes.js';
import { scratch } from '../support/scratch.js';

const run = (files, ...args) => stemma(['rules', 'import', ...args], { cwd: scratch(files) });
const FIXED = affectedBy([{ introduced: '0' }, { fixed: '1.2.0' }]);
const NAMING = ['--package=left', '--id=A-1'];

it('writes only what the published schema allows', async () => {
  const text = record([FIXED], {
    summary: 'Pollution',
    details: 'At length',
    published: '2025-02-30T00:00:00Z',
    aliases: ['CVE-2025-1', 'PYSEC-1'],
    references: [{ type: 'FIX', url: 'https://example.org/a b|[c]%#d#e' }, { url: 'nowhere' }],
    database_specific: { severity: 'LOW' },
  });
  const { code, stdout, stderr } = await run({ 'a.json': text }, 'a.json');
  expect([code, stderr]).toEqual([0, 'Imported 1 rule.\n']);
  expect(JSON.parse(stdout)).toEqual({
    schema_version: '1.0.0',
    rules: [
      {
        id: 'OSV-1',
        title: 'Pollution',
        kind: 'vulnerability',
        ecosystem: 'npm',
        severity: 'low',
        summary: 'At length',
        aliases: [
          { type: 'cve', value: 'CVE-2025-1' },
          { type: 'other', value: 'PYSEC-1' },
        ],
        references: [{ type: 'other', url: 'https://example.org/a%20b%7C%5Bc%5D%25#d%23e' }],
        metadata: { last_updated_at: '2025-01-02T03:04:05Z' },
        package_rules: [
          { package_name: 'left', affected_versions: ['<1.2.0'], notes: 'Fixed in 1.2.0.' },
        ],
      },
    ],
  });
});

it('keeps the fix for the table', async () => {
  const cwd = scratch({ 'package-lock.json': packageLock({ left: '1.0.0' }) });
  const imported = await stemma(['rules', 'import', '-'], { input: record([FIXED]) });
  const { stdout } = await stemma(['scan', '--rules', '-'], { cwd, input: imported.stdout });
  expect(stdout).toMatch(/high +left +1\.0\.0 +1\.2\.0 +OSV-1/);
});

it('prints the rest but exits with 1 if it leaves something out', async () => {
  const { code, stdout, stderr } = await run(
    {
      'a.json': record([FIXED, affectedBy([{ introduced: '0' }, { fixed: '2.0rc1' }], 'b')]),
      'b.json': record([FIXED], { id: 'OLD', withdrawn: '2025-01-01T00:00:00Z' }),
    },
    '.',
  );
  expect(code).toBe(1);
  expect(JSON.parse(stdout).rules).toMatchObject([{ package_rules: [{ package_name: 'left' }] }]);
  expect(stderr).toMatch(/^error: a\.json: line \d+, .*affected\[1\].*"2\.0rc1"/m);
  expect(stderr).toContain('note: Skipped as withdrawn: OLD');
  expect(stderr).toContain('note: Given a default severity: OSV-1 (high)');
});

it.each([
  ['github', ['>= 1.0, < 1.2', '= 2.0.0'], 0, ['>=1.0.0 <1.2.0', '2.0.0'], 'Imported'],
  ['maven', ['(,1.5],[2]'], 0, ['<=1.5.0', '2.0.0'], 'Imported'],
  ['maven', ['1.5'], 0, ['1.5.0'], 'note: "1.5": A bare Maven version'],
  ['maven', ['[1]', '[1.0.RELEASE]'], 1, ['1.0.0'], 'error: "[1.0.RELEASE]": No exact npm range'],
])('converts %s %j', async (from, texts, code, affected_versions, message) => {
  const result = await run({}, '--from', from, ...texts, ...NAMING, '--fixed=3.0.0');
  expect(result).toMatchObject({ code, stderr: expect.stringContaining(message) });
  expect(JSON.parse(result.stdout).rules).toMatchObject([
    { id: 'A-1', package_rules: [{ affected_versions, notes: 'Fixed in 3.0.0.' }] },
  ]);
});

it.each([
  [['rules.json'], 'rules.json: this is a rule file, not an OSV record'],
  [['rules.json', '--id=A-1'], '--id needs --from maven or --from github'],
  [['--from=maven', '[1]'], '--from maven needs --package and --id'],
  [['--from=github', '^1', ...NAMING], 'Invalid range "^1"'],
  [['--from=maven', '[1]', ...NAMING, '--fixed=soon'], '--fixed: "soon" is no version'],
  [['--from=maven', '[1]', '--id=A-1', '--package=a@1'], '"a@1" is no package name'],
])('refuses %j', async (args, message) => {
  const result = await run({ 'rules.json': ruleFile(ruleOf(['*'])) }, ...args);
  expect(result).toEqual({ code: 1, stdout: '', stderr: expect.stringContaining(message) });
});
