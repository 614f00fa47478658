import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { config as loadDotenv } from 'dotenv';
import { expect, it } from 'vitest';
import { serve } from '../support/http.js';
import { imported } from '../support/imports.js';
import { stemma } from '../support/processes.js';
import { scratch } from '../support/scratch.js';

it('gives what node-config loads', async () => {
  const { cwd, outputIn, stderr } = await imported({
    'default.json5':
      "// Ours.\n{db: {host: 'a1', port: 0x10, pool: +.5}, list: [1, 2], k2: 'x 1 // 2', gone: {a: 1},}",
    'default.yaml': 'db: {port: 5432}\nflag: no\nmode: 010',
    'production.toml': 'list = [3]\n[db]\nhost = "p"\n',
    'staging.json': '{"gone": null, "db": {"ssl": true}}',
    'custom-environment-variables.json': '{}',
  });
  for (const name of ['development', 'production', 'staging']) {
    const env = { NODE_ENV: name, NODE_CONFIG_DIR: cwd };
    const loaded = execFileSync(process.execPath, ['-p', 'JSON.stringify(require("config"))'], {
      env,
      stdio: 'pipe',
    });
    expect(outputIn(name)).toEqual(JSON.parse(loaded));
  }
  expect(stderr).toContain('skipped custom-environment-variables.json');
});

it('gives what dotenv loads', async () => {
  const { cwd, outputIn, stderr, read } = await imported({
    '.env': 'export PORT=80 # c\r\nKEY="a\nb"\nQ=\'#x\'\nnonsense\nEMPTY=\n',
    '.env.production': "PORT=443\nQ='#x'",
  });
  const path = ['.env.production', '.env'].map((name) => join(cwd, name));
  expect(outputIn('production')).toEqual(loadDotenv({ path, processEnv: {}, quiet: true }).parsed);
  expect([JSON.parse(read('app/@production.json')), stderr.match(/line \d+/g)]).toEqual([
    { PORT: '443' },
    ['line 5'],
  ]);
});

it('skips the .env files that are no environments', async () => {
  const skipped = ['dist', 'keys', 'vault', 'prod.example', 'local.prod', 'prod~'].map(
    (name) => `.env.${name}`,
  );
  const files = ['.env', '.env.district', ...skipped].map((name) => [name, `FILE=${name}`]);
  const { read, stderr } = await imported(Object.fromEntries(files));
  expect(JSON.parse(read('@environments.json'))).toEqual({ district: {} });
  expect(stderr.match(/(?<=skipped )\S+(?=:)/g)).toEqual(skipped);
});

it('names each variable that another reader of .env would read otherwise, and no value', async () => {
  const doubtful = String.raw`WORD=ab#secret
COLOR=#fff
DIR="C:\\new"
BARE=C:\data
SINGLE='it\'s'
URL=http://$HOST/
QUOTED="$(date)"
HALF="open
AFTER="a"b
COLON: 1
TWICE=1
TWICE=2
LOCKED="encrypted:abc"
TICKS=${'`a`'}`;
  const plain = `A=1 # it's $5\nB='$HOST #\\d'\nC="a#b" # c\nD= # none\nE=5$\nF="a\nG=b#c"\n`;
  const { stderr } = await imported({ '.env': `${plain}${doubtful}` });
  const named = stderr.match(/(?<=\.env: )[A-Z, ]+(?=:)/g).flatMap((names) => names.split(', '));
  expect(new Set(named)).toEqual(new Set(doubtful.match(/^\w+/gm)));
  expect(stderr).not.toMatch(/secret|sets no variable|--style/);
});

it('says how to keep the names of variables that run would respell', async () => {
  const { stderr } = await imported({ '.env': 'PORT=1\nK8S_NS=a', '.env.prod': 'no_proxy=b' });
  expect(stderr).toContain('would respell K8S_NS, no_proxy; give it --style exact');
});

it("gives what Java's Properties loads", async () => {
  const text =
    '! note\na = 1\nb:two  \nc three\nd=x\\\n   y\ne\\ f=\\u00e9\\t\\q\ng\nh=caf\xe9\r\ni==j\\\\\nk=#l\na=again';
  const { cwd, outputIn, stderr } = await imported({
    'application.properties': Buffer.from(text, 'latin1'),
  });
  const printed = execFileSync(
    'java',
    ['test/fixtures/PrintProperties.java', join(cwd, 'application.properties')],
    { encoding: 'utf8' },
  );
  expect(outputIn()).toEqual(JSON.parse(printed));
  expect(stderr).toContain('read as Latin-1');
});

it('follows the rules of Spring Boot', async () => {
  const { outputIn, stderr } = await imported({
    'application.yml': [
      'server.port: 80\nmy-app: {hosts: [a, b], debug: on}\nv: @project.version@',
      'spring.config.activate.on-profile: prod | qa\nserver: {port: 1}\nmyApp.debug: off',
      'spring:\n  config.activate.on-profile: "!prod"\nlocal: true',
    ].join('\n---\n'),
    'application.properties': 'log.org=INFO\nlog.org.web=DEBUG\nmap[a.b]=0\nMAP[a.b]=1',
    'application-prod.properties': 'server.port=443\nmy-app.hosts[0]=p',
  });
  const common = {
    v: '@project.version@',
    log: { org: 'INFO', 'org.web': 'DEBUG' },
    map: { '[a.b]': '0' },
    MAP: { '[a.b]': '1' },
  };
  expect(['none', 'qa', 'prod'].map(outputIn)).toEqual([
    { ...common, server: { port: 80 }, 'my-app': { hosts: ['a', 'b'], debug: true }, local: true },
    { ...common, server: { port: 1 }, 'my-app': { hosts: ['a', 'b'], debug: false }, local: true },
    { ...common, server: { port: '443' }, 'my-app': { hosts: ['p'], debug: false } },
  ]);
  expect(stderr).toContain('my-app.debug and myApp.debug are taken for one key');
  expect(stderr).toContain('@project.version@ is filled in by the build');
});

it('follows the rules of .NET', async () => {
  const { outputIn } = await imported({
    'appsettings.json': '\uFEFF{"Db": {"Host": "a"}, /* c */ "L": [{"A": 1, "B": 2}, 2, 3],}',
    'appsettings.Production.json': '{"db:host": "p", "l": [{"a": 9}], "L:2": 4}',
  });
  expect(outputIn('production')).toEqual({ Db: { Host: 'p' }, L: [{ A: 9, B: 2 }, 2, 4] });
});

it('follows the rules of Helm, keeps comments, and overwrites nothing unasked', async () => {
  const values = '# Ours.\nprobe: {http: 1}\nreplicas: 1 # few\n';
  const { outputIn, read, run } = await imported({
    'values.yaml': values,
    'values.prod.yaml':
      'probe: {http: null, exec: 0}\nreplicas: 1\n---\nprobe: {exec: 1}\nmode: 0644\nsafe: y',
  });
  expect(outputIn('prod')).toEqual({ probe: { exec: 1 }, replicas: 1, mode: 420, safe: true });
  expect([read('app/1.0.0.yaml'), read('app/@prod.yaml').includes('replicas')]).toEqual([
    values,
    false,
  ]);
  expect([(await run()).code, (await run('--force')).code]).toEqual([1, 0]);
});

it("keeps the comments of a Helm file that only Helm's rules can read", async () => {
  const { read } = await imported({
    'values.yaml':
      '# Of the year.\nmonth: 09\na: &a {size: 1_000.5}\nb:\n  size: 1 # Lost.\n  <<: *a\n',
  });
  expect(read('app/1.0.0.yaml')).toBe(
    '# Of the year.\nmonth: 9\na:\n  size: 1000.5\nb:\n  # Lost.\n  size: 1000.5\n',
  );
});

it('reads the files of the tool that --from names', async () => {
  const files = {
    'production.json': '{"a": 1}',
    'application.yml': 'b: 1',
    'bootstrap.yml': 'c: 1',
  };
  const { outputIn, stderr } = await imported(files, '--from', 'spring');
  expect([outputIn(), stderr]).toEqual([
    { b: 1 },
    expect.stringContaining('skipped bootstrap.yml'),
  ]);
  expect((await imported(files, '--from', 'node-config')).outputIn('production')).toEqual({ a: 1 });
});

it.each(['default.json5', 'default.toml'])('rounds no integer of %s', async (name) => {
  const { text } = await imported({
    [name]: name.endsWith('toml') ? 'n = 9007199254740993' : '{n: 9007199254740993}',
  });
  expect(text).toContain('9007199254740993');
});

it.each([
  [{ 'default.json5': '{\n a: }' }, /default\.json5: line 2/],
  [{ 'default.json5': '{a: NaN}' }, /default\.json5: at "\/a": NaN has no JSON form/],
  [{ 'default.json5': `{a:${'['.repeat(5000)}${']'.repeat(5000)}}` }, /deeper than 128/],
  [{ 'default.toml': 'a = 1\nb = ' }, /default\.toml: line 2/],
  [{ 'application.yml': 'a: 1\n---\nb: [' }, /application\.yml: line 3/],
  [{ 'application.properties': `${'a.'.repeat(500)}b=1` }, /deeper than 128/],
  [{ 'default.json': '{"a": 1, "@unset": []}' }, /directives here/],
  [{ 'default.toml': 'a = 1\nb =\u00a02' }, /line 2, column 4: found a no-break .* U\+00A0/],
  [{ 'default.toml': 'a\u00a0= 1' }, /line 1, column 2: found a no-break/],
  [{ 'default.toml': 'a = 1\u00a0# c' }, /line 1, column 6: found a no-break/],
  [{ 'values.yaml': 'a:\u00a01\nb: 2' }, /line 1, column 3: found a no-break/],
  [{ 'default.toml': 'a = 1\na = 2' }, /line 2.*already defined/],
  [{ 'default.yaml': 'a: 1\na: 2' }, /line 2, column 1: duplicate key/],
  [{ 'appsettings.json': '{"a": {"b": 1},\n"A:B": 2}' }, /line 2, column 8: duplicate key "A:B"/],
  [{ 'appsettings.json': `{"a":${'['.repeat(5000)}` }, /deeper than 128/],
  [{ 'shop.yml': '', 'shop-prod.yml': '' }, /name the tool with --from/],
  [{ 'default.json': '{}', 'values.yaml': '' }, /both Helm and node-config/],
  [{ '.env': '', 'values.yaml': '' }, /both Helm and dotenv/],
])('refuses bad files, case %#', async (files, message) => {
  expect(await imported(files)).toMatchObject({ code: 1, stderr: expect.stringMatching(message) });
});

it.each([
  [{ 'default.yaml': 'a: &a {b: 1}\nc:\n  <<: *a' }, '"<<" merges here'],
  [{ '.env': 'nonsense\n'.repeat(150) }, 'further warnings are left out'],
  [{ 'application.properties': '# A bell: \x07\na=1' }, 'its comments are not carried over'],
])('warns of what it cannot be sure of or carry over, case %#', async (files, warning) => {
  expect(await imported(files)).toMatchObject({
    code: 0,
    stderr: expect.stringContaining(warning),
  });
});

it('says where the rest of the folder makes an output differ from what the tool gives', async () => {
  const cwd = scratch({
    'values.yaml': 'a: 1',
    'values-prod.yaml': 'a: 2',
    'values-prod-eu.yaml': 'b: 3',
    'out/@environments.json': '{"prod": {}, "prod-eu": {"parent": "prod"}}',
    'out/app/1.0.0.json': '{}',
    'out/app/@qa.json': '{"a": 9}',
  });
  const warningsOf = async (id) =>
    (await stemma(['import', id, '.', '--to', 'out'], { cwd })).stderr.match(
      /^warning: (?!skipped).*/gm,
    );
  const inherited = expect.stringContaining('prod-eu also gets the values of prod');
  expect(await warningsOf('app/2.0.0')).toEqual([
    inherited,
    expect.stringContaining('so also to 1.0.0'),
    expect.stringContaining('app keeps @qa'),
  ]);
  expect(await warningsOf('new/1.0.0')).toEqual([inherited]);
});

it('warns at the import and at the push before an environment loses its parent', async () => {
  const api = await serve();
  await api.registry.putEnvironment('prod');
  await api.registry.putEnvironment('prod-eu', { parent: 'prod' });
  const { cwd, stderr } = await imported({ 'values.yaml': 'a: 1', 'values-prod-eu.yaml': 'a: 2' });
  expect(stderr).toContain('declaring prod-eu with no parent');
  const push = ['push', 'out', '--url', api.url, '--fail-on', 'removes_parent'];
  expect(await stemma(push, { cwd })).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('prod-eu loses its parent prod'),
  });
});

it("says that Spring's default profile reaches other environments, and that @extends is no data", async () => {
  const files = { 'application.yml': 'db: real', 'application-default.yml': 'db: h2' };
  expect((await imported(files)).stderr).toContain('default sets (db) also applies');
  const { outputIn } = await imported({ ...files, 'application-staging.yml': '' });
  expect(outputIn('staging')).toEqual({ db: 'real' });
  expect((await imported({ 'application.yml': 'db: real' })).stderr).not.toContain('default');
  expect((await imported({ 'application.yml': '"@extends": foo' })).stderr).toContain('not data');
});
