import { createHash } from 'node:crypto';
import { readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { LongList } from '../../src/advisories/input/long-list.js';
import { cvssScore, severityOfScore } from '../../src/advisories/rules/cvss.js';
import { runScan } from '../../src/cli/scan/run.js';
import { packageLock, readRules, ruleFile, ruleOf } from '../advisories/samples.js';
import { stemma } from '../support/processes.js';
import { scratch } from '../support/scratch.js';
import { zipOf } from '../support/zip.js';

const json = JSON.stringify;
const osv = (id, name, more = {}, events = [{ introduced: '0' }, { fixed: '2.0.0' }]) => ({
  id,
  modified: '2026-01-01T00:00:00Z',
  affected: [{ package: { ecosystem: 'npm', name }, ranges: [{ type: 'SEMVER', events }] }],
  ...more,
});
const RULES = json([osv('OLD', 'left'), osv('MAL-1', 'evil', {}, [{ introduced: '0' }])]);
const LOCKED = { 'package-lock.json': packageLock({ left: '1.0.0' }) };

async function scan(files, options) {
  const dir = scratch({ 'rules/a.json': RULES, ...files });
  const report = await runScan({ rules: [join(dir, 'rules')], dir, ...options });
  const found = report.files.flatMap(({ findings }) =>
    findings.map(({ rule, name, version }) => `${rule.id} ${name}@${version}`),
  );
  return {
    found,
    notes: report.notices.join('\n'),
    errors: report.errors.join('\n').replaceAll(`${dir}/`, ''),
  };
}

const npm = (packages) => ({ 'package-lock.json': json({ lockfileVersion: 3, packages }) });
const bun = (packages, workspaces = {}) => ({
  'bun.lock': json({ lockfileVersion: 1, workspaces, packages }),
});
const pnpm = (version, body) => ({ 'pnpm-lock.yaml': `lockfileVersion: '${version}'\n${body}` });
const yarn1 = (body) => ({ 'yarn.lock': `# yarn lockfile v1\n${body}` });
const berry = (...entries) => ({
  'yarn.lock': `__metadata:\n  version: 8\n${entries.map((each) => `"${each}":\n  version: 1.0.0\n  resolution: "${each}"\n`).join('')}`,
});

describe('in every format', () => {
  it.each([
    [
      'pnpm 6',
      pnpm(
        '6.0',
        'packages:\n  file:v/l.tgz:\n    resolution: {tarball: file:v/l.tgz}\n    name: left\n    version: 1.0.0\n',
      ),
    ],
    [
      'pnpm 9',
      pnpm(
        '9.0',
        'packages:\n  left@file:v/l.tgz:\n    resolution: {tarball: file:v/l.tgz}\n    version: 1.0.0\n',
      ),
    ],
    ['Yarn 4', berry('left@file:./v/left.tgz#./v/left.tgz::hash=1a&locator=app%40workspace%3A.')],
    [
      'npm, under an alias',
      npm({ 'node_modules/l': { name: 'left', version: '1.0.0', resolved: 'file:l.tar.gz' } }),
    ],
  ])('a vendored tarball is checked: %s', async (_, files) => {
    expect(await scan(files)).toEqual({ found: ['OLD left@1.0.0'], notes: '', errors: '' });
  });

  it.each([
    [
      'npm 6',
      {
        'package-lock.json': json({
          lockfileVersion: 1,
          dependencies: { left: { version: 'file:l.tgz' } },
        }),
      },
    ],
    ['Bun', bun({ left: ['left@v/l.tgz', {}] })],
    ['package.json', { 'package.json': json({ dependencies: { left: 'file:l.tgz' } }) }],
  ])('one that states no version is noted: %s', async (_, files) => {
    expect((await scan(files)).notes).toContain('left (named by a rule)');
  });

  it.each([
    [
      'npm',
      npm({
        'node_modules/kit': { version: '1.0.0', bundleDependencies: ['evil', 'left', 'known'] },
        'node_modules/kit/node_modules/known': { version: '1.0.0', inBundle: true },
      }),
    ],
    [
      'Bun',
      bun({
        'kit/evil': ['evil@3.0.0', '', { bundled: true }, ''],
        'kit/left': ['left@3.0.0', '', { bundled: true }, ''],
      }),
    ],
  ])('a bundled package of unknown version is noted, or found: %s', async (_, files) => {
    const { found, notes } = await scan(files);
    expect(found).toContain('MAL-1 evil@*');
    expect([
      found.join().includes('left'),
      /left \(bundled/.test(notes),
      notes.includes('known'),
    ]).toEqual([false, true, false]);
  });

  const manifests = {
    'package.json': json({ workspaces: ['p/*'], dependencies: { evil: '^1' } }),
    'p/evil/package.json': json({ name: 'evil' }),
    'p/app/package.json': json({ dependencies: { evil: '*' } }),
    'examples/package.json': json({ dependencies: { evil: '^7' } }),
  };
  it.each([
    [
      'npm',
      npm({ 'node_modules/evil': { link: true, resolved: 'p/evil' }, 'p/app': {}, 'p/evil': {} }),
    ],
    [
      'pnpm',
      pnpm(
        '9.0',
        'importers:\n  .:\n    dependencies:\n      evil: {version: link:p/evil}\n  p/app:\n    dependencies:\n      evil: {version: link:../evil}\n',
      ),
    ],
    ['Yarn 1', yarn1('')],
    ['Yarn 4', berry('app@workspace:p/app', 'evil@workspace:p/evil')],
    ['Bun', bun({ evil: ['evil@workspace:p/evil'] }, { 'p/app': {} })],
  ])("a workspace is the project's own, but only within the project: %s", async (_, files) => {
    expect(await scan({ ...files, ...manifests }, { recursive: true })).toEqual({
      found: ['MAL-1 evil@^7'],
      notes: '',
      errors: '',
    });
  });

  it.each([
    ['npm', npm({ 'node_modules/odd': 7, 'node_modules/left': { version: '1.0.0' } })],
    ['pnpm', pnpm('6.0', 'packages:\n  /odd@x: {}\n  /left@1.0.0: {}\n')],
    ['Yarn 1', yarn1('odd@1:\n  version "x"\nleft@1:\n  version "1.0.0"\n')],
    ['Yarn 4', berry('odd@new:1', 'left@npm:1.0.0')],
    ['Bun', bun({ odd: 7, left: ['left@1.0.0', '', {}, ''] })],
    [
      'package.json',
      { 'package.json': json({ dependencies: { odd: 7, evil: '>>', left: '1.0.0' } }) },
    ],
  ])('an odd entry is an error, and spares the others: %s', async (_, files) => {
    expect(await scan(files)).toMatchObject({
      found: ['OLD left@1.0.0'],
      errors: expect.stringContaining('odd'),
    });
  });

  it.each([
    npm({}),
    yarn1(''),
    bun({}),
    pnpm('9.0', 'importers:\n  .: {}\n'),
    berry('app@workspace:.'),
  ])(
    'a lockfile that lacks all that is asked for is an error, also if it is named alone: %j',
    async (files) => {
      const dir = scratch({
        'rules/a.json': RULES,
        'package.json': json({ dependencies: { kit: '1' } }),
        ...files,
      });
      const { errors } = await runScan({
        rules: [join(dir, 'rules')],
        lockfile: [join(dir, Object.keys(files)[0])],
      });
      expect(errors.join()).toContain('it has no packages');
    },
  );

  it('one that lacks some is noted', async () => {
    const manifest = json({
      dependencies: { left: '3', kit: '1' },
      optionalDependencies: { mac: '1' },
    });
    expect((await scan({ ...LOCKED, 'package.json': manifest })).notes).toMatch(
      /out of date: package.json asks for left@3, kit@1,/,
    );
  });

  it.each([
    npm({ 'node_modules/ok': { version: '1.0.0', dependencies: { evil: '1' } } }),
    bun({ ok: ['ok@1.0.0', '', { dependencies: { evil: '1' } }, ''] }),
    yarn1('ok@1:\n  version "1.0.0"\n  dependencies:\n    evil "1"\n'),
  ])('a dependency with no entry is not passed over: %j', async (files) => {
    expect((await scan(files)).found).toEqual(['MAL-1 evil@*']);
  });

  it('a link counts only for the folder that has it, and a workspace must be locked too', async () => {
    const linked = npm({
      'p/a/node_modules/evil': { link: true, resolved: 'p/evil' },
      'node_modules/ok': { version: '1.0.0' },
    });
    const { found, notes } = await scan({
      ...linked,
      'package.json': json({ workspaces: ['p/*'], dependencies: { evil: '1.0.0' } }),
      'p/b/package.json': json({ dependencies: { kit: '1' } }),
    });
    expect([found, notes]).toEqual([
      ['MAL-1 evil@1.0.0'],
      expect.stringContaining('p/b/package.json asks for kit@1'),
    ]);
  });

  it('Yarn may know a tarball by an alias, which is noted', async () => {
    expect(
      (await scan(berry('x@file:./evil-1.0.0.tgz#./evil-1.0.0.tgz::hash=1a'))).notes,
    ).toContain('version: x');
  });

  it('an audit that found nothing is no error', async () => {
    expect(
      (
        await scan({
          ...LOCKED,
          'rules/a.json': json({ auditReportVersion: 2, vulnerabilities: {} }),
        })
      ).errors,
    ).toBe('');
  });
});

describe('among the rules', () => {
  it('an odd record is an error only if it may be about an installed package, and spares the others', async () => {
    const odd = (name) => osv('ODD', name, {}, 'soon');
    const withRules = (...records) =>
      scan({ ...LOCKED, 'rules/a.json': json([...records, osv('OLD', 'left')]) });
    expect(await withRules(odd('absent'), { ...odd('absent'), summary: 7 })).toEqual({
      found: ['OLD left@1.0.0'],
      notes: '',
      errors: '',
    });
    for (const record of [odd('left'), odd('left '), 7, { id: 'X', affected: [7] }])
      expect(await withRules(record)).toMatchObject({
        found: ['OLD left@1.0.0'],
        errors: expect.stringContaining('[0]'),
      });
    const file = ruleFile({ id: 'bare' }, ruleOf(['1.2.3, 1.2.4', '1.0.0']));
    expect(await scan({ ...LOCKED, 'rules/a.json': file })).toMatchObject({
      found: ['DEMO-1 left@1.0.0'],
      errors: expect.stringMatching(/rules\[0].*rules\[1]/s),
    });
  });

  it.each([
    ['2020-01-01T00:00:00Z', 0],
    ['2020-01-01', 0],
    ['2999-01-01T00:00:00Z', 1],
    ['1970-01-01T00:00:00Z', 1],
    ['2020-02-31T00:00:00Z', 1],
    ['no', 1],
    [false, 1],
  ])('withdrawn: %j leaves %i rules', (withdrawn, left) => {
    expect(readRules(json(osv('OLD', 'left', { withdrawn }))).rules).toHaveLength(left);
  });

  it('reads a zip, and says what it could not', async () => {
    const zip = zipOf([
      ['cut.json', '{'],
      ['bomb.json', ' '.repeat(1e6), 9],
      ['huge.json', '', 2 ** 31],
      ['in/x.yaml', ''],
      ['__MACOSX/._a.json', '\0'],
      ['../in/Z.json', `\ufeff${json(osv('ZIP', 'left'))}`],
    ]);
    const { found, notes, errors } = await scan({
      ...LOCKED,
      'rules/all.zip': zip,
      'rules/more.tar.gz': '',
      'rules/cut.zip': zip.subarray(0, 99),
    });
    expect(found).toEqual(['OLD left@1.0.0', 'ZIP left@1.0.0']);
    expect(notes).toMatch(/more.tar.gz.*x.yaml/s);
    expect(errors.split('\n')).toEqual([
      expect.stringMatching(/^rules\/all.zip\/cut.json: /),
      'rules/all.zip/bomb.json: it is damaged',
      'rules/all.zip/huge.json: the file is larger than 128 MiB',
      expect.stringContaining('rules/cut.zip: the zip file is damaged'),
    ]);
  });

  it("reads pnpm's audit, Dependabot's alerts and GitHub's pages", async () => {
    const advisory = (ghsa_id) => ({
      ghsa_id,
      vulnerabilities: [
        { package: { ecosystem: 'npm', name: 'left' }, vulnerable_version_range: '<= 1.0' },
      ],
    });
    const audit = {
      metadata: {},
      advisories: {
        7: { id: 7, module_name: 'left', vulnerable_versions: '<1.1.0', severity: 'low' },
      },
    };
    const { found, notes } = await scan({
      ...LOCKED,
      'rules/a.json': json(audit),
      'rules/b.json': json([[{ security_advisory: advisory('B') }]]),
      'rules/c.json': json(Array(30).fill(advisory('C'))),
    });
    expect(found).toEqual(['B left@1.0.0', 'C left@1.0.0', 'NPM-7 left@1.0.0']);
    expect(notes).toContain('may be just one page');
  });

  // The scores are those that the NVD gives for these vectors.
  it.each([
    ['AV:N/AC:L/PR:N/UI:N/S:U/C:H/I:H/A:H', 9.8, 'critical'],
    ['AV:N/AC:L/PR:N/UI:N/S:C/C:H/I:H/A:H', 10, 'critical'],
    ['AV:N/AC:L/PR:N/UI:N/S:U/C:N/I:N/A:H/E:P', 7.5, 'high'],
    ['AV:N/AC:L/PR:N/UI:R/S:C/C:L/I:L/A:N', 6.1, 'medium'],
    ['AV:N/AC:L/PR:L/UI:R/S:C/C:L/I:L/A:N', 5.4, 'medium'],
    ['AV:N/AC:H/PR:N/UI:N/S:U/C:L/I:N/A:N', 3.7, 'low'],
    ['AV:N/AC:L/PR:N/UI:N/S:U/C:N/I:N/A:N', 0, 'low'],
  ])('scores %s', (metrics, score, severity) => {
    expect([
      cvssScore(`CVSS:3.1/${metrics}`),
      severityOfScore(score),
      cvssScore(`CVSS:3.1/${metrics.slice(5)}`),
    ]).toEqual([score, severity, undefined]);
  });

  it('scores every base vector of version 4 as another calculator does', () => {
    const values = {
      ...{ AV: 'NALP', AC: 'LH', AT: 'NP', PR: 'NLH', UI: 'NPA' },
      ...{ VC: 'HLN', VI: 'HLN', VA: 'HLN', SC: 'HLN', SI: 'HLN', SA: 'HLN' },
    };
    const vectors = Object.entries(values).reduce(
      (starts, [name, letters]) =>
        starts.flatMap((start) => [...letters].map((each) => `${start}/${name}:${each}`)),
      ['CVSS:4.0'],
    );
    // The hash is of the 104,976 scores that the package ae-cvss-calculator 1.0.13 gives.
    expect(createHash('sha256').update(vectors.map(cvssScore).join()).digest('hex')).toBe(
      '2de82f7b9e8d31caac6f5d0a14d4fe20315f4a5a7b587ed82ad89eb5f4b10af4',
    );
  });

  const V4 = 'CVSS:4.0/AV:N/AC:L/AT:N/PR:N/UI:N/VC:N/VI:N/VA:L/SC:N/SI:N/SA:N';
  const scored = (...vectors) =>
    osv('V', 'left', { severity: vectors.map((score) => ({ score })) });
  it.each([
    [scored(`${V4}/E:U`), 'medium'],
    [scored(V4, 'CVSS:3.1/AV:N/AC:H/PR:N/UI:N/S:U/C:L/I:N/A:N'), 'low'],
    [
      {
        ghsa_id: 'G',
        cvss_severities: { cvss_v3: { vector_string: null }, cvss_v4: { vector_string: V4 } },
        vulnerabilities: [
          { package: { ecosystem: 'npm', name: 'left' }, vulnerable_version_range: '< 2.0.0' },
        ],
      },
      'medium',
    ],
  ])(
    'takes a severity from a vector of version 4, if there is none of 3 (%#)',
    (advisory, severity) => {
      expect(readRules(json(advisory))).toMatchObject({ rules: [{ severity }], warnings: [] });
    },
  );

  it.each([V4.replace('/AT:N', ''), V4.replace('AV:N', 'AV:NA'), V4.replace('4.0', '4.1')])(
    'says that %s is not scored',
    async (vector) => {
      expect((await scan({ ...LOCKED, 'rules/a.json': json(scored(vector)) })).notes).toContain(
        'is not scored, so it counts as high',
      );
    },
  );

  it('takes the records out of a long list, wherever its chunks end', () => {
    const tricky = fc.dictionary(
      fc.constantFrom('a', 'rules', '}"', '\\'),
      fc.oneof(fc.constantFrom('{[', '//', '\\"', [{}]), fc.jsonValue({ maxDepth: 2 })),
    );
    fc.assert(
      fc.property(
        fc.array(tricky, { maxLength: 3 }),
        fc.integer({ min: 1, max: 40 }),
        (items, step) => {
          const bytes = Buffer.from(`{ // }\n"other": [{}], /* "[{ **/ "rules"\n: ${json(items)}}`);
          const taken = [];
          const list = new LongList((item, path) => taken.push([JSON.parse(item), path]), 1e6);
          for (let at = 0; at < bytes.length; at += step) list.write(bytes.subarray(at, at + step));
          expect(json(taken)).toBe(json(items.map((item, index) => [item, ['rules', index]])));
          expect(String(list.rest).endsWith(`[${items.map(() => true)}]}`)).toBe(true);
        },
      ),
    );
  });

  it('scans a long file that it has imported', async () => {
    const records = Array.from({ length: 20 }, (_, n) =>
      osv(`R${n}`, n === 19 ? 'left' : `p${n}`, { details: 'x'.repeat(2 ** 20) }),
    );
    const cwd = scratch({ ...LOCKED, 'osv.json': json([...records, { id: 'odd' }]) });
    expect(
      (await stemma(['rules', 'import', 'osv.json', '--output', 'r.json'], { cwd })).stderr,
    ).toMatch(/osv.json: \[20]: .*Imported 20 rules/s);
    expect(statSync(join(cwd, 'r.json')).size).toBeGreaterThan(20 * 2 ** 20);
    expect(JSON.parse(readFileSync(join(cwd, 'r.json'))).rules).toHaveLength(20);
    expect((await stemma(['scan', '--rules', 'r.json'], { cwd })).stdout).toContain(
      '1 finding in 1 lockfile, against 20 rules',
    );
  });
});

describe('options', () => {
  const files = {
    'rules/a.json': json([
      osv('OLD', 'left', { aliases: ['CVE-1'], database_specific: { severity: 'MODERATE' } }),
    ]),
    ...LOCKED,
    'a/fixtures/package-lock.json': '{',
    'b/c/package-lock.json': '{',
  };
  const run = (more, ...args) =>
    stemma(['scan', '--rules', 'rules', ...args], { cwd: scratch({ ...files, ...more }) });

  it('--exclude leaves files out, and says so', async () => {
    const { code, stdout } = await run(
      {},
      '--recursive',
      '--exclude',
      'fixtures',
      '--exclude',
      './b/*/*.json',
    );
    expect([code, stdout]).toEqual([
      2,
      expect.stringContaining('Excluded: a/fixtures, b/c/package-lock.json'),
    ]);
    expect((await run({}, '--exclude', '*')).stderr).toContain('left after --exclude');
  });

  it('--fail-on changes only the exit code', async () => {
    const results = [await run({}, '--fail-on', 'medium'), await run({}, '--fail-on', 'high')];
    expect(results.map(({ code, stdout }) => [code, stdout.includes('1 finding')])).toEqual([
      [2, true],
      [0, true],
    ]);
  });

  it('--ignore counts what it ignores, until that expires', async () => {
    const ignoring = (entry, ...args) =>
      run(
        { 'i.json': json([{ id: 'CVE-1', reason: 'Unused', ...entry }]) },
        '--ignore',
        'i.json',
        ...args,
      );
    expect(await ignoring({ expires: '2999-01-01' })).toMatchObject({
      code: 0,
      stdout: expect.stringContaining('Ignored 1 finding.'),
    });
    expect(await ignoring({ expires: '2020-01-01' })).toMatchObject({
      code: 2,
      stdout: expect.stringContaining('expired on 2020-01-01'),
    });
    for (const odd of [{ expiry: '2020-01-01' }, { expires: '1/2/2020' }, { reason: '' }])
      expect((await ignoring(odd)).code).toBe(1);
    expect(await run({ 'i.json': '\r\n' }, '--ignore', 'i.json')).toMatchObject({
      code: 2,
      stderr: '',
    });
    const [{ results, properties }] = JSON.parse((await ignoring({}, '--sarif')).stdout).runs;
    expect([results[0].suppressions, properties]).toEqual([
      [{ kind: 'external', status: 'accepted', justification: 'Unused' }],
      { packagesChecked: 1 },
    ]);
  });
});
