import { execFile, execFileSync } from 'node:child_process';
import { existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { load } from 'cloud-config-client';
import dotenv from 'dotenv';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { printOutput } from '../../src/core/formats/print.js';
import { parseYaml } from '../../src/json/parse-yaml.js';
import { toPlain } from '../../src/json/plain.js';
import { printJson } from '../../src/json/print.js';
import { runAtOnce } from '../../src/support/task.js';
import { strings, values } from '../json/support.js';
import { serve } from '../support/http.js';
import { put, serveForProposals } from '../support/proposals.js';
import { scratch } from '../support/scratch.js';
import { pythonWithYaml, tool } from '../support/tools.js';

const TRICKY = [
  ...[
    '$(touch ran)',
    '`touch ran`',
    "'; touch ran; '",
    '"',
    "'",
    '\\',
    'a\\',
    '#',
    ' #x',
    '\\n',
    '~',
    '$HOME',
    '',
  ],
  ...[
    ' a ',
    'a\nb',
    'a\r\nb\n',
    '\u0085\u2028\ufeff\x7f',
    '日本語 😀',
    'yes',
    'No',
    'off',
    'null',
    '1e3',
    '0o7',
    '012',
  ],
  ...[
    '1:30',
    '2001-12-14',
    '=',
    '<<',
    '!tag',
    '*alias',
    '- a',
    'a: b',
    'x'.repeat(1100),
    "😀'".repeat(30_000),
  ],
];
const texts = [...TRICKY, ...fc.sample(strings, 300)];
const QUOTED = fc.oneof(
  fc.constantFrom("O'Brien's", 'C:\\data\\', 'C:\\new'),
  fc.string({ unit: fc.constantFrom(...'\'\'""``\\\\n#$= \t\n\raé'), maxLength: 8 }),
);
const run = promisify(execFile);
const fitsVariable = (text) => text.isWellFormed() && !text.includes('\0');
const numbered = (list) => Object.fromEntries(list.map((text, n) => [`V_${n}`, text]));

async function printed(content, ending) {
  const api = await serve({ 'app/1.0.0': content });
  return api.get(`/api/app/latest/output.${ending}`);
}

it('names variables and properties by the rules', async () => {
  const content = {
    api: { timeoutMs: 8, baseURLPath: '/v1' },
    hosts: ['a', { 'b-c': 1 }],
    '2fa': true,
    é: null,
    none: {},
  };
  const lines = async (ending) => (await printed(content, ending)).text.trimEnd().split('\n');
  expect(await lines('env')).toEqual([
    'API_TIMEOUT_MS=8',
    'API_BASE_URL_PATH=/v1',
    `HOSTS='["a",{"b-c":1}]'`,
    '_2FA=true',
    '_=',
    "NONE='{}'",
  ]);
  expect(await lines('env?style=dotnet&prefix=A_')).toEqual([
    'A_api__timeoutMs=8',
    'A_api__baseURLPath=/v1',
    'A_hosts__0=a',
    'A_hosts__1__b_c=1',
    'A_2fa=true',
    'A__=',
    "A_none='{}'",
  ]);
  expect(await lines('properties')).toEqual([
    'api.timeoutMs=8',
    'api.baseURLPath=/v1',
    'hosts[0]=a',
    'hosts[1].b-c=1',
    '2fa=true',
    '\\u00e9=',
    'none=',
  ]);
});

it.each([
  ['env', { aB: 1, a: { b: 2 } }, ['/aB', '/a/b']],
  ['env', { a: 'x\0' }, ['/a']],
  ['env', { a: '\ud83d' }, ['/a']],
  ['env', { '': 1 }, ['/']],
  [
    'env',
    { random: 'a[$(touch ran)]', ps4: '$(touch ran)', optind: [1], seconds: 5, env: 'prod' },
    ['/random', '/ps4', '/optind'],
  ],
  ['env', { 'acme-eu': { url: 1 }, acme_eu: { key: 2 } }, ['/acme-eu', '/acme_eu']],
  ['env?style=dotnet', { 'acme-eu': { url: 1 }, acme_eu: { key: 2 } }, ['/acme-eu', '/acme_eu']],
  ['env?style=exact', { 'a.b': 1, '2fa': 1, no_proxy: 1 }, ['/a.b', '/2fa']],
  ['env?style=exact&dialect=docker', { 'a=b': 1, 'a b': 1, '#a': 1 }, ['/a=b', '/a b', '/#a']],
  ['env?style=exact&dialect=node', { 7: 1, 'a b': 1, 'a.b': 1 }, ['/7', '/a b']],
  ['env?style=exact&dialect=kubectl', { '2fa': 1, '..a': 1, 'a.b': 1 }, ['/2fa', '/..a']],
  ['env?style=dotnet&dialect=systemd', { 'a.b': 1 }, ['/a.b']],
  ['env?style=dotnet&dialect=docker', { a: 1, A: 2, b_: { c: 1 } }, ['/a', '/A', '/b_']],
  ['env?dialect=docker', { a: 'x\ny', b: 'x\r', c: ['é'.repeat(32_765)] }, ['/a', '/b', '/c']],
  ['env?dialect=systemd', { a: '\ufeff', b: '\uffff', c: '\n' }, ['/a', '/b']],
  ['env?dialect=node', { a: '\r', b: ["'`#"], c: 'x\'`"' }, ['/a', '/b']],
  ['properties', { 'a.b': 1, a: { b: 2 } }, ['/a.b', '/a/b']],
])('refuses what %s cannot hold, and names it: %j', async (ending, content, paths) => {
  const { status, body } = await printed(content, ending);
  expect([status, body.code, body.details.paths]).toEqual([400, 'unprintable', paths]);
});

it('refuses a prefix that is no name', async () => {
  expect((await printed({ a: 1 }, 'env?prefix=a;b')).body.code).toBe('invalid_request');
});

it.each(['sh', 'bash'])('gives %s exact values, and runs none', async (shell) => {
  const wanted = numbered(texts.filter(fitsVariable));
  const cwd = scratch({ 'app.env': (await printed(wanted, 'env')).bytes });
  const script = `. ./app.env; printf '%s\\0' ${Object.keys(wanted)
    .map((name) => `"$${name}"`)
    .join(' ')}`;
  expect(
    execFileSync(shell, ['-c', script], { cwd, encoding: 'utf8' }).split('\0').slice(0, -1),
  ).toEqual(Object.values(wanted));
  expect(existsSync(join(cwd, 'ran'))).toBe(false);
});

it('gives dotenv the same, where a value has no quote or line break', async () => {
  const wanted = numbered(texts.filter((text) => fitsVariable(text) && !/['\r\n]/.test(text)));
  expect(dotenv.parse((await printed(wanted, 'env')).text)).toEqual(wanted);
});

/** What a dialect takes of the texts, as a file. It must take all but those that `isUnfit` names, and refuse those. */
async function inDialect(dialect, isUnfit) {
  const all = [...texts, ...fc.sample(QUOTED, 400)].filter(fitsVariable);
  for (const text of all.filter(isUnfit)) {
    const printing = printOutput(new Map([['V_0', text]]), { format: 'env', dialect });
    expect(() => runAtOnce(printing), text).toThrow(`which ${dialect} does not read`);
  }
  const wanted = numbered(all.filter((text) => !isUnfit(text)));
  const { bytes } = await printed(wanted, `env?dialect=${dialect}`);
  return { wanted, bytes, cwd: scratch({ 'app.env': bytes }) };
}

const valuesIn = (variables) =>
  Object.fromEntries(Object.entries(variables).filter(([name]) => name.startsWith('V_')));

it('gives node --env-file exact values', async () => {
  const fitsQuotes = (text) => !/'/.test(text) || !/`/.test(text) || !/"|\\n/.test(text);
  const fitsBare = (text) => text === text.trim() && !/^['"`]|[#\n]/.test(text);
  const { wanted, cwd } = await inDialect(
    'node',
    (text) => text.includes('\r') || !(fitsQuotes(text) || fitsBare(text)),
  );
  const args = ['--env-file=app.env', '-p', 'JSON.stringify(process.env)'];
  expect(valuesIn(JSON.parse((await run(process.execPath, args, { cwd })).stdout))).toEqual(wanted);
});

it('gives kubectl exact values, and Docker the same file', async (context) => {
  const kubectl = tool(context, 'kubectl');
  const isUnfit = (text) => /[\r\n]/.test(text) || Buffer.byteLength(text) > 65_000;
  const { wanted, bytes, cwd } = await inDialect('kubectl', isUnfit);
  expect((await inDialect('docker', isUnfit)).bytes).toEqual(bytes);

  // A dry run asks no cluster. It is given a server of ours so that it cannot find one.
  const { url } = await serve();
  const read = async (folder) => {
    const line = `create configmap app --from-env-file app.env --dry-run=client -o json -s ${url}`;
    const env = { HOME: folder };
    return JSON.parse((await run(kubectl, line.split(' '), { cwd: folder, env })).stdout).data;
  };
  expect(await read(cwd)).toEqual(wanted);

  const longest = { 'a.b-c': 'x'.repeat(65_529), next: '1' };
  const file = (content) => printed(content, 'env?dialect=kubectl&style=exact');
  expect(await read(scratch({ 'app.env': (await file(longest)).bytes }))).toEqual(longest);
  expect((await file({ 'a.b-c': 'x'.repeat(65_530) })).status).toBe(400);
});

it('gives systemd values in double quotes, which it reads as a shell does', async () => {
  const { wanted, cwd } = await inDialect('systemd', (text) => /[\p{NChar}\ufeff]/u.test(text));
  const names = Object.keys(wanted).map((name) => `"$${name}"`);
  const script = `. ./app.env; printf '%s\\0' ${names.join(' ')}`;
  const { stdout } = await run('sh', ['-c', script], { cwd });
  expect(stdout.split('\0').slice(0, -1)).toEqual(Object.values(wanted));
  expect((await printed({ a: "O'Brien's", b: 'C:\\data\\' }, 'env?dialect=systemd')).text).toBe(
    'A="O\'Brien\'s"\nB="C:\\\\data\\\\"\n',
  );
});

it('gives Java exact keys and values', async (context) => {
  const wanted = Object.fromEntries(texts.map((text, n) => [text, texts.at(-n)]));
  const { bytes } = await printed(new Map(Object.entries(wanted)), 'properties');
  expect(bytes.every((byte) => byte < 0x7f)).toBe(true);
  const file = join(scratch({ 'app.properties': bytes }), 'app.properties');
  const loaded = execFileSync(tool(context, 'java'), ['test/fixtures/PrintProperties.java', file], {
    encoding: 'utf8',
    maxBuffer: 2 ** 24,
  });
  expect(JSON.parse(loaded)).toEqual(wanted);
});

it('gives YAML that reads alike in PyYAML, which is of version 1.1, and in our own reader', async (context) => {
  const content = new Map([
    ['texts', texts],
    ['keys', new Map(texts.slice(0, 200).map((text) => [text, [[true]]]))],
    ['values', fc.sample(values, 300)],
  ]);
  const { text } = await printed(content, 'yaml');
  const cwd = scratch({ 'app.yaml': text });
  writeFileSync(join(cwd, 'app.json'), printJson(content));
  const script =
    "import json, yaml; print(yaml.safe_load(open('app.yaml', 'rb')) == json.load(open('app.json', 'rb')))";
  expect(execFileSync(pythonWithYaml(context), ['-c', script], { cwd, encoding: 'utf8' })).toBe(
    'True\n',
  );
  expect(toPlain(parseYaml(text))).toEqual(toPlain(content));
});

it('reads, caches and rolls out each format as it does JSON', async () => {
  const { admin } = await serveForProposals();
  await admin.put('/api/solo/1.0.0', { s: 2 });
  await admin.propose('p', [put('solo/1.0.0', { s: 3 })], {
    stages: [{ readers: ['r'] }],
    abortAfter: 1,
  });
  await admin.advance('p', 0);
  const path = '/api/solo/latest/output';
  for (const _twice of [1, 2]) {
    const endings = [
      '',
      '.json',
      '.yaml',
      '.env',
      '.env?prefix=A',
      '.properties',
      '.env?at=3',
      '.env?reader=r',
      '.env?proposal=p',
    ];
    const answers = await Promise.all(endings.map((ending) => admin.get(path + ending)));
    expect(answers.map(({ text }) => text.trim())).toEqual([
      '{"s":2}',
      '{"s":2}',
      's: 2',
      'S=2',
      'AS=2',
      's=2',
      'S=1',
      'S=3',
      'S=3',
    ]);
    expect(
      (await admin.get(`${path}.yaml`, { 'if-none-match': answers[2].headers.etag })).status,
    ).toBe(304);
  }
  const { etag } = (await admin.get(`${path}.env?prefix=A&reader=r`)).headers;
  await admin.post('/api/solo/latest/rejections?prefix=A', { reader: 'r', etag });
  expect((await admin.show('p')).state).toBe('aborted');
});

it.each(['rejections', 'reports'])('knows a file in a dialect again in %s', async (route) => {
  const { admin } = await serveForProposals();
  await admin.propose('p', [put('solo/1.0.0', { s: 'a b' })], { stages: [{}], abortAfter: 1 });
  await admin.advance('p', 0);
  const [query, path] = ['style=exact&dialect=docker', '/api/solo/latest'];
  const read = (how) => admin.get(`${path}/output.env?${how}&reader=r&instance=i`);
  expect((await read('style=exact')).text).toBe("s='a b'\n");
  const { text, headers } = await read(query);
  expect(text).toBe('s=a b\n');
  const body = { reader: 'r', etag: headers.etag };
  if (route === 'rejections') await admin.post(`${path}/rejections?${query}`, body);
  else await admin.post(`${path}/reports`, { ...body, instance: 'i', state: 'refused' });
  expect((await admin.show('p')).state).toBe('aborted');
});

async function serveForSpring() {
  const { admin } = await serveForProposals();
  for (const name of ['staging', 'prod']) await admin.registry.put(`solo@${name}`, { where: name });
  const tokenOf = async (terms) =>
    (await admin.post('/api/-/tokens', { name: 'app', read: ['solo'], ...terms })).body.token;
  const read = (pass, profiles, label) =>
    load({
      endpoint: `${admin.url}/spring`,
      name: 'solo',
      profiles,
      label,
      auth: { user: 'any', pass },
    });
  return { admin, tokenOf, read };
}

it("serves Spring Cloud Config's protocol to cloud-config-client", async () => {
  const { admin, tokenOf, read } = await serveForSpring();
  const content = { server: { port: 80 }, hosts: ['a', { b: true }], texts: numbered(texts) };
  await admin.registry.put('solo/1.1.0', content);
  const token = await tokenOf({ environments: '*' });

  const config = await read(token, ['staging', 'prod', 'metrics']);
  expect(config.toObject()).toEqual({ ...content, where: 'prod' });
  expect((await read(token, 'prod', '~1.0.0')).raw).toEqual({
    name: 'solo',
    profiles: ['prod'],
    label: '~1.0.0',
    version: '1.0.0',
    state: expect.stringMatching(/^[\w-]{27}$/),
    propertySources: [{ name: 'solo-prod/1.0.0', source: { s: 1, where: 'prod' } }],
  });
});

it('picks the environment by the profiles, and never by a guess', async () => {
  const { admin, tokenOf, read } = await serveForSpring();
  const where = (...asked) =>
    read(...asked).then(
      (config) => config.get('where') ?? 'plain',
      ({ message }) => message.slice(-3),
    );
  const [any, staging] = [
    await tokenOf({ environments: '*' }),
    await tokenOf({ environments: ['staging'], defaultEnvironment: 'staging' }),
  ];
  expect([await where(any), await where(any, 'prdo'), await where(any, 'prod,staging')]).toEqual([
    'plain',
    '404',
    'staging',
  ]);
  expect([
    await where(staging),
    await where(staging, 'cloud'),
    await where(staging, 'prod'),
    await where('wrong'),
  ]).toEqual(['staging', 'staging', '403', '401']);
  expect(
    (
      await admin
        .as()
        .get('/api/solo/latest/output', { authorization: `Basic ${btoa(`a:${any}`)}` })
    ).status,
  ).toBe(401);
  expect((await (await serve({ 'a/1.0.0': {} })).get('/spring/a/anything')).status).toBe(200);
});
