import { once } from 'node:events';
import { existsSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { affectedBy, packageLock, record, ruleFile, ruleOf } from '../advisories/samples.js';
import { launch, stemma } from '../support/processes.js';
import { scratch, sharedData } from '../support/scratch.js';

const RULES = ruleFile(ruleOf(['>=1.0.0 <1.2.0']));
const HIT = packageLock({ left: '1.1.0' });
const CLEAN = packageLock({ left: '1.2.0' });

const scanIn = (cwd, ...args) => stemma(['scan', '--rules', 'rules', ...args], { cwd });
const scan = (files, ...args) => scanIn(scratch({ 'rules/a.json': RULES, ...files }), ...args);

describe('reports', () => {
  it('a clean scan exits with 0 and says what it covered', async () => {
    expect(await scan({ 'package-lock.json': CLEAN })).toEqual({
      code: 0,
      stdout: 'No findings in 1 lockfile, against 1 rule. Checked 1 package.\n',
      stderr: '',
    });
  });

  it("JSON has gouvernante's shape", async () => {
    const { code, stdout } = await scan(
      { 'app/package-lock.json': HIT, 'app/package.json': '{"dependencies": {"left": "^1.0.0"}}' },
      '--dir=app',
      '--json',
    );
    const common = {
      rule_id: 'DEMO-1',
      rule_title: 'Tampered releases',
      severity: 'high',
      type: 'package',
      package: 'left',
    };
    const description = 'range overlaps with rule constraint >=1.0.0 <1.2.0';
    expect(code).toBe(2);
    expect(JSON.parse(stdout)).toEqual({
      findings: [
        { ...common, version: '1.1.0', lockfile: 'package-lock.json' },
        { ...common, version: '^1.0.0', lockfile: 'package.json', description },
      ],
      summary: {
        total_findings: 2,
        lockfiles_scanned: 2,
        elapsed_ms: expect.any(Number),
        packages_checked: 1,
      },
    });
  });

  it('SARIF gives each result a line, and keeps text as text', async () => {
    const cwd = scratch({
      'rules/a.json': ruleFile(ruleOf(['1.1.0'], { title: '{0} [x](https://example.org)' })),
      'my app/package-lock.json': packageLock({ '@s/left': '1.1.0', left: '1.1.0' }),
      'my app/package.json': '{\r\n"name": "left",\r\n"dependencies": {\r\n"left": "1"}}',
    });
    const { code, stdout } = await scanIn(cwd, '--dir=my app', '--sarif', '--output=out.sarif');
    const { version, runs } = JSON.parse(readFileSync(join(cwd, 'out.sarif'), 'utf8'));
    const at = (uri, startLine) => ({
      ruleId: 'DEMO-1',
      ruleIndex: 0,
      level: 'error',
      locations: [{ physicalLocation: { artifactLocation: { uri }, region: { startLine } } }],
    });
    expect([code, stdout, version]).toEqual([2, '', '2.1.0']);
    expect(runs[0].results).toMatchObject([
      at('my%20app/package-lock.json', 8),
      at('my%20app/package.json', 4),
    ]);
    expect(runs[0].tool.driver.rules).toMatchObject([
      { id: 'DEMO-1', shortDescription: { text: '{{0}} [x] (https://example.org)' } },
    ]);
  });

  it.each([[[]], [['--json']], [['--sarif']]])('%j says what was not checked', async (flags) => {
    const host_indicators = [{ type: 'file', oses: ['linux'], path: '/tmp/x' }];
    const { code, stdout } = await scan(
      {
        'rules/a.json': ruleFile(ruleOf(['*'], { host_indicators })),
        'package-lock.json': packageLock({
          left: { version: '1.0.0', resolved: 'git+ssh://git@example.org/left.git#abc' },
        }),
      },
      ...flags,
    );
    expect(code).toBe(0);
    expect(stdout).toContain('Host indicators are not checked; see DEMO-1');
    expect(stdout).toContain('for want of a registry version: left (named by a rule)');
  });

  it.each([[[]], [['--json']], [['--sarif']]])(
    '%j lets no text steer a terminal',
    async (flags) => {
      const evil = '\x1b[2J\x9b\r\u202e\nforged';
      const extra = { id: evil, title: evil, remediation: { summary: evil }, [evil]: 1 };
      const { code, stdout, stderr } = await scan(
        {
          'rules/a.json': ruleFile(ruleOf(['*'], extra, evil)),
          [`${evil}/package-lock.json`]: packageLock({ [evil]: '1.0.0' }),
        },
        '--recursive',
        ...flags,
      );
      expect(code).toBe(2);
      expect(stdout + stderr).not.toMatch(/[^\n -~]|^forged/m);
    },
  );

  it('each says that a version counts only for want of a fix, also after an import', async () => {
    const database_specific = { last_known_affected_version_range: '< 1.1.0' };
    const cwd = scratch({
      'osv.json': record([{ ...affectedBy([{ introduced: '0' }]), database_specific }]),
      'package-lock.json': HIT,
    });
    await stemma(['rules', 'import', 'osv.json', '--output', 'rules'], { cwd });
    for (const flags of [[], ['--json'], ['--sarif']])
      expect(await scanIn(cwd, ...flags)).toMatchObject({
        code: 2,
        stdout: expect.stringContaining('only <1.1.0 is known to be affected'),
      });
  });

  it('a closed pipe does not change the verdict', async () => {
    const rules = Array.from({ length: 5000 }, (_, n) => ruleOf(['*'], { id: `DEMO-${n}` }));
    const cwd = scratch({ 'rules.json': ruleFile(...rules), 'package-lock.json': HIT });
    const { child, exited } = launch(['scan', '--rules', 'rules.json'], { cwd });
    await once(child.stdout, 'readable');
    child.stdout.destroy();
    expect(await exited).toBe(2);
  });
});

describe('what is scanned', () => {
  const filesHit = ({ stdout }) => JSON.parse(stdout).findings.map(({ lockfile }) => lockfile);

  it('subfolders and linked folders once each, but no installed code', async () => {
    const cwd = scratch({
      'rules/deep/a.json': RULES,
      'code/z/package-lock.json': HIT,
      'code/z/node_modules/b/package-lock.json': HIT,
      'elsewhere/npm-shrinkwrap.json': HIT,
      'package-lock.json': HIT,
    });
    const links = { a: 'z', 'z/up': '..', top: '..', out: '../elsewhere', self: 'self', gone: 'x' };
    for (const [link, target] of Object.entries(links)) {
      symlinkSync(target, join(cwd, 'code', link));
    }
    const result = await scanIn(cwd, '--dir=code', '--recursive', '--json');
    expect(result.code).toBe(2);
    expect(filesHit(result)).toEqual(['out/npm-shrinkwrap.json', 'z/package-lock.json']);
  });

  it('--lockfile alone, or as well as --dir', async () => {
    const files = { 'package-lock.json': HIT, 'a/npm-shrinkwrap.json': HIT };
    const args = ['--lockfile=a/npm-shrinkwrap.json', '--json'];
    expect(filesHit(await scan(files, ...args))).toEqual(['npm-shrinkwrap.json']);
    expect(filesHit(await scan(files, ...args, '--dir=.'))).toHaveLength(2);
  });

  it('files as Windows saves them, and several --rules', async () => {
    const windows = (text) => `\ufeff${text.replaceAll('\n', '\r\n')}`;
    const result = await scan(
      {
        'rules/a.json': Buffer.from(windows(RULES), 'utf16le'),
        'osv.json': windows(record([affectedBy([{ introduced: '0' }])])),
        'package-lock.json': windows(HIT),
        'package.json': windows('{\n"dependencies": {"left": "1.1.0"}\n}'),
      },
      '--rules=osv.json',
      '--json',
    );
    expect(filesHit(result)).toHaveLength(4);
  });
});

describe('never a false all-clear', () => {
  const everything = [affectedBy([{ introduced: '0' }])];
  const rules = (text) => ({ 'rules/a.json': text });

  it.each([
    [
      rules(ruleFile(ruleOf(['[1.0,2.0)']))),
      [],
      `rules/a.json: line 14, column 13: rules[0].package_rules[0].affected_versions[0]: "[1.0,2.0)" is a Maven range; in npm's syntax, write ">=1.0.0 <2.0.0"`,
    ],
    [{ 'rules/b.json': '{"rules": [}' }, [], 'rules/b.json: line 1, column 12'],
    [{ 'rules/b.json': record([affectedBy([{ introduced: 'x' }])]) }, [], 'events[0].introduced'],
    [rules(record(everything, { withdrawn: '2025-01-01T00:00:00Z' })), [], 'only 1 withdrawn'],
    [rules(record(everything).replace('npm', 'PyPI')), [], '1 record with no npm versions'],
    [{ 'none/a.txt': '' }, ['--rules=none'], 'none: no rules'],
    [{}, ['--rules=absent'], 'absent: no such file or directory'],
    [{}, ['--dir=absent'], 'absent: no such file or directory'],
    [{}, ['--dir=package-lock.json'], 'package-lock.json: not a directory'],
    [{}, ['--dir=rules', '--recursive'], 'rules: nothing to scan'],
    [{}, ['--lockfile=rules/a.json'], 'rules/a.json: a lockfile is known by its name'],
    [{ 'yarn.lock': '<<<<<<< HEAD\n=======\n>>>>>>> b\n' }, [], 'unresolved merge conflict'],
    [{ 'npm-shrinkwrap.json': '{"lockfileVersion": 9}' }, [], 'unknown lockfile version'],
    [{ 'yarn.lock/a': '' }, [], 'yarn.lock: not a regular file'],
    [{ 'a/package.json': '{' }, ['--recursive'], 'a/package.json: line 1'],
    [{}, ['--output=absent/report'], 'absent/report: no such file or directory'],
    [{}, ['--dir=rules', '--dir=.'], 'only once'],
    [{}, ['--host'], "unknown option '--host'"],
    [{}, ['elsewhere'], 'too many arguments'],
  ])('%#: exit 1 and no report', async (files, args, message) => {
    const result = await scan({ 'package-lock.json': CLEAN, ...files }, ...args);
    expect(result).toEqual({ code: 1, stdout: '', stderr: expect.stringContaining(message) });
    expect(result.stderr).not.toMatch(/^\s+at /m);
  });

  it.each(['--rules=absent', '--exclude=/'])(
    'a scan that fails on %s leaves no older report',
    async (flag) => {
      const cwd = scratch({
        'rules/a.json': RULES,
        'package-lock.json': CLEAN,
        out: 'old',
        linked: 'old',
      });
      symlinkSync('linked', join(cwd, 'link'));
      for (const output of ['out', 'link', 'rules', 'none']) {
        const { code, stderr } = await scanIn(cwd, flag, '--output', output);
        expect([code, stderr.trimEnd().split('\n').length]).toEqual([1, 1]);
      }
      expect([existsSync(join(cwd, 'out')), readFileSync(join(cwd, 'link'), 'utf8')]).toEqual([
        false,
        '',
      ]);
    },
  );

  it('a file that cannot be read fails the scan, and hides no finding', async () => {
    const cwd = scratch({ 'rules/a.json': RULES, 'b/package-lock.json': HIT, 'a/.keep': '' });
    symlinkSync('absent', join(cwd, 'a/yarn.lock'));
    const { code, stdout, stderr } = await scanIn(cwd, '--recursive');
    expect([code, stderr]).toEqual([1, 'error: a/yarn.lock: no such file or directory\n']);
    expect(stdout).toMatch(/left +1\.1\.0.*The scan is incomplete: 1 error\./s);
  });
});

describe('real lockfiles and records', () => {
  it('give the expected findings, directly and after import', async (context) => {
    const data = sharedData(context, 'advisories');
    const expected = JSON.parse(readFileSync(join(data, 'osv/expected.json'), 'utf8'))
      .findings.map(({ lockfile, id, name, version }) => `${lockfile} ${id} ${name}@${version}`)
      .sort();
    expect(expected).toHaveLength(76);

    const [records, imported] = [join(data, 'osv/records'), join(scratch(), 'rules.json')];
    expect((await stemma(['rules', 'import', records, '--output', imported])).code).toBe(0);
    for (const rules of [records, imported]) {
      const args = ['--rules', rules, '--dir', join(data, 'lockfiles'), '--recursive', '--json'];
      const { code, stdout } = await stemma(['scan', ...args]);
      const found = JSON.parse(stdout).findings.map(
        (hit) => `${hit.lockfile} ${hit.rule_id} ${hit.package}@${hit.version}`,
      );
      expect([code, found.sort()]).toEqual([2, expected]);
    }
  });

  it('get the line of their entry in SARIF', async (context) => {
    const cwd = join(sharedData(context, 'advisories'), 'lockfiles');
    const args = ['scan', '--rules=../osv/records', '--recursive', '--sarif'];
    const { results } = JSON.parse((await stemma(args, { cwd })).stdout).runs[0];
    expect(results).toHaveLength(76);
    for (const { message, locations } of results) {
      const [, name, version] = /^(.+?)@(\S+)/.exec(message.text);
      const { artifactLocation, region } = locations[0].physicalLocation;
      const lines = readFileSync(join(cwd, artifactLocation.uri), 'utf8').split('\n');
      const [line, next] = lines.slice(region.startLine - 1);
      expect(line).toContain(name);
      expect(line + next).toContain(version);
    }
  });
});
