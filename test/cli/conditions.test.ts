import { join } from 'node:path';
import { expect, it } from 'vitest';
import { folderFor } from '../support/folders.js';
import { serve } from '../support/http.js';
import { started, stemma } from '../support/processes.js';
import { scratch } from '../support/scratch.js';
import { eventually } from '../support/watch.js';
import { withCases } from '../support/with-cases.js';

const SETTINGS = {
  expressions: true,
  attributes: { country: 'text', os: 'version', plan: ['free', 'pro'] },
};
const DE = { country: 'DE' };
const IN_GERMANY = ['--when', 'country=DE'];

async function serveWith(documents, options) {
  const api = await serve({}, options);
  await api.put('/api/-/settings', SETTINGS);
  await api.registry.putEnvironment('prod');
  for (const [id, content] of Object.entries(documents)) await api.registry.put(id, content);
  const run = (...args) => stemma(args, { env: { STEMMA_URL: api.url } });
  /** Gives its stdout, if it succeeds. */
  async function out(...args) {
    const { code, stdout, stderr } = await run(...args);
    expect(code, stderr).toBe(0);
    return stdout;
  }
  const saved = async (id) => JSON.parse(await out('get', id, '--content', '--json'));
  return { ...api, run, out, saved };
}

it('puts a case first, changes one however it is spelled, and goes back to the same text', async () => {
  const api = await serveWith({});
  const text =
    '# Limits\nupload:\n  # Ask ops first.\n  most: 5 # in MB\n\n  other: [1, 2] # stays\n';
  await folderFor(api, { 'app/1.0.0.yaml': text }).run('push', '--comments');
  const set = (value, ...tests) =>
    api.out(
      'set',
      'app/1.0.0',
      `upload.most=${value}`,
      ...tests.flatMap((test) => ['--when', test]),
    );
  await set(1, 'country=DE,AT', 'version=^1.2');
  await set(2, 'os=<17', 'plan!=free', 'reader=a', 'percent=2.5');
  await set(3, 'version=1.x >=1.2.0-0', 'country=at, de');
  expect((await api.saved('app')).upload.most).toEqual(
    withCases(
      [
        [{ os: '<17', plan: { not: 'free' }, reader: 'a', percent: 2.5 }, 2],
        [{ country: ['DE', 'AT'], version: '^1.2' }, 3],
      ],
      5,
    ),
  );
  expect((await api.out('get', 'app', '--source')).match(/#.*/g)).toEqual(text.match(/#.*/g));

  const unset = (...tests) =>
    api.run('unset', 'app/1.0.0', 'upload.most', ...tests.flatMap((test) => ['--when', test]));
  await unset('percent=2.50', 'reader=a', 'plan=pro', 'os=<17');
  expect((await unset('country=DE')).stderr).toBe(
    'error: "upload.most" of app/1.0.0 has no case for "country is DE", only for "country is DE or AT and version is ^1.2"\n',
  );
  await unset('country=AT,DE', 'version=^1.2');
  expect(await api.out('get', 'app', '--source')).toBe(text);
  expect((await unset('country=DE')).stderr).toContain('has no cases of its own');
});

it.each([
  ['yaml', 'hosts: # by rank\n  - a # ours\n  # Theirs:\n  - "b"\nn: 1\n'],
  ['jsonc', '{\n  "hosts": [\n    "a", // ours\n    "b"\n  ],\n  "n": 1\n}\n'],
])('keeps the comments inside a list that becomes `@else`, in %s', async (ending, text) => {
  const api = await serveWith({});
  await folderFor(api, { [`app/1.0.0.${ending}`]: text }).run('push', '--comments');
  await api.out('set', 'app/1.0.0', 'hosts=["c"]', ...IN_GERMANY);
  expect(await api.saved('app')).toEqual({ hosts: withCases([[DE, ['c']]], ['a', 'b']), n: 1 });
  await api.out('unset', 'app/1.0.0', 'hosts', ...IN_GERMANY);
  expect(await api.out('get', 'app', '--source')).toBe(text);
});

it('leaves an inherited value beneath the case, and nothing behind', async () => {
  const api = await serveWith({ 'app/1.0.0': { a: { b: 1 } }, 'app@prod': { c: 1 } });
  await api.out('set', 'app@prod', 'a.b=2', ...IN_GERMANY);
  expect(await api.saved('app@prod')).toEqual({ c: 1, a: { b: withCases([[DE, 2]]) } });
  await api.out('unset', 'app@prod', 'a.b', ...IN_GERMANY);
  expect(await api.saved('app@prod')).toEqual({ c: 1 });
});

it('proposes a case, with a token that may write only that overlay', async () => {
  const api = await serveWith({ 'app/1.0.0': { n: 1 } }, { adminToken: 'key' });
  const rights = { name: 'ops', write: ['app'], environments: ['prod'], overlaysOnly: true };
  const { token } = (await api.post('/api/-/tokens', rights)).body;
  const run = (...args) => stemma(args, { env: { STEMMA_URL: api.url, STEMMA_TOKEN: token } });
  await run('set', 'app@prod', 'n=2', ...IN_GERMANY, '--propose', 'two');
  expect((await run('proposal', 'show', 'two')).stdout).toContain(
    '+ /n, case 1: 2 if country is DE\n',
  );
  const get = (...flags) => run('get', 'app@prod', '--json', '--context', 'country=DE', ...flags);
  expect([(await get()).stdout, (await get('--proposal', 'two')).stdout]).toEqual([
    '{"n":1}\n',
    '{"n":2}\n',
  ]);
});

it('drops or hides cases only with a word', async () => {
  const api = await serveWith({ 'app/1.0.0': { a: { n: withCases([[DE, 1]], 0) } } });
  const set = (...args) => api.run('set', 'app/1.0.0', ...args);
  expect((await set('a.n=5')).stderr).toMatch(
    /^error: "a.n" of app\/1.0.0 has cases, .* --drop-cases\n$/,
  );
  expect((await set('a={"n":5}')).stderr).toContain('error: "a" of app/1.0.0 has cases at "/n"');
  expect((await set('a.n=5', '--else')).stderr).not.toContain('warning');
  expect(await api.saved('app')).toEqual({ a: { n: withCases([[DE, 1]], 5) } });
  expect((await api.run('set', 'app@prod', 'a.n=6', '--else')).stderr).toContain(
    'no cases of its own',
  );
  expect((await api.run('set', 'app@prod', 'a.n=6')).stderr).toContain(
    'warning: this hides the cases that "/a/n" has from app/1.0.0\n',
  );
  await set('a.n=7', '--drop-cases');
  expect(await api.saved('app')).toEqual({ a: { n: 7 } });
});

it('writes no case while expressions are off, where `@when` is data like any other', async () => {
  const api = await serve({ 'app/1.0.0': { n: withCases([[DE, 1]]) } });
  const run = (...args) => stemma([...args, '--url', api.url]);
  expect(await run('set', 'app/1.0.0', 'm=1', '--when', 'version=1')).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('"stemma settings put --expressions"'),
  });
  expect((await run('types', 'app')).stdout).toContain('readonly "@when": ReadonlyArray');
  await run('set', 'app/1.0.0', 'n=2');
  expect((await api.get('/api/app/latest/output')).body).toEqual({ n: 2 });
});

it('names the place and the cause of a bad flag', async () => {
  const api = await serveWith({ 'app/1.0.0': { n: 1, o: { k: 1 } } });
  const set = ['set', 'app/1.0.0', 'n=2', '--when'];
  for (const [args, message] of [
    [[...set, 'version>=2'], `--when "version>=2": a range follows "=" too, as in 'version=>=2'`],
    [[...set, 'version='], 'in quotes if it has < or >'],
    [[...set, 'version!=2'], '"!=" goes only with texts'],
    [[...set, 'percent=half'], 'give a number from 0 to 100'],
    [[...set, 'country=DE', ...IN_GERMANY], 'country is tested already'],
    [[...set, 'contry=DE'], 'did you mean "country"?'],
    [[...set, 'version==>2'], 'did you mean ">=2"?'],
    [['set', 'app/1.0.0', 'o=2', ...IN_GERMANY], '"o" of app/1.0.0 is an object'],
    [['get', 'app', '--context', 'country'], 'Give NAME=VALUE'],
    [['get', 'app', '--context', 'reader=r'], 'give --reader or --bucket'],
    [['settings', 'put', '--attribute', 'city=string'], '"city=string" declares no attribute'],
    [['settings', 'put', '--remove-attribute', 'city'], 'there is no attribute "city"'],
  ])
    expect(await api.run(...args)).toMatchObject({
      code: 1,
      stderr: expect.stringContaining(message),
    });
});

const APP = {
  region: withCases(
    [
      [DE, 'eu'],
      [{ reader: 'qa' }, 'test'],
    ],
    'us',
  ),
  url: 'https://${{ region }}.example.com',
  beta: withCases([[{ plan: 'pro', percent: 100 }, true]]),
};
const FOLDER = {
  '@settings.json': JSON.stringify(SETTINGS),
  'app/1.0.0.json': JSON.stringify(APP),
};

it.each([
  [[], { region: 'us' }],
  [['--context', 'country=de'], { region: 'eu' }],
  [['--context', 'plan=pro', '--reader', 'qa'], { region: 'test', beta: true }],
  [['--context', 'plan=pro', '--bucket', '3'], { region: 'us', beta: true }],
])('reads as a reader with %j, with a server or without', async (flags, values) => {
  const api = await serveWith({ 'app/1.0.0': APP });
  const output = { ...values, url: `https://${values.region}.example.com` };
  const dir = scratch(FOLDER);
  expect(JSON.parse(await api.out('get', 'app', ...flags))).toEqual(output);
  expect(JSON.parse(await api.out('resolve', dir, 'app', ...flags))).toEqual(output);
  expect(JSON.parse(await api.out('resolve', dir, ...flags))).toEqual({ 'app/1.0.0': output });
  expect(await api.out('run', 'app', ...flags, '--', 'printenv', 'URL')).toBe(`${output.url}\n`);
});

it('watches the value of its context', async () => {
  const api = await serveWith({ 'app/1.0.0': { n: withCases([[DE, 1]], 0) } });
  const { lines } = started(api, ['watch', 'app', '--json', '--context', 'country=DE']);
  await eventually(() => lines).toEqual(['{"n":1}']);
  await api.registry.put('app/1.0.0', { n: withCases([[DE, 2]], 0) });
  await eventually(() => lines).toEqual(['{"n":1}', '{"n":2}']);
});

it('warns of a context that would be ignored', async () => {
  const api = await serveWith({ 'app/1.0.0': APP });
  const flags = ['contry=DE', 'plan=gold', 'os=new', 'version=2', 'country=DE'].flatMap((each) => [
    '--context',
    each,
  ]);
  for (const args of [
    ['get', 'app', ...flags],
    ['explain', 'app', ...flags],
    ['resolve', scratch(FOLDER), ...flags],
    ['run', 'app', ...flags, '--', 'true'],
  ])
    expect((await api.run(...args)).stderr.split('\n')).toEqual([
      'warning: --context contry is ignored: no such attribute is declared; did you mean "country"?',
      'warning: --context plan is ignored: "gold" is not among its values, which are free, pro',
      'warning: --context os is ignored: "new" is no version',
      '',
    ]);
});

it('takes a context from the public, who cannot read the settings', async () => {
  const api = await serveWith({ 'app/1.0.0': APP }, { adminToken: 'key', public: ['app@prod'] });
  expect(await api.run('get', 'app@prod', '--context', 'country=DE')).toMatchObject({
    stdout: expect.stringContaining('https://eu.'),
    stderr: '',
  });
});

it('explains which case wins and who wrote it, and shows a key that is absent', async () => {
  const api = await serveWith({
    'app/1.0.0': APP,
    'app@prod': { region: withCases([[{ country: { not: ['DE', 'AT'] } }, 'far']]) },
  });
  expect(await api.out('explain', 'app@prod', '--context', 'country=DE')).toMatchInlineSnapshot(`
    "/region          "eu"                      app/1.0.0
      case 1         "far"                     app@prod   if country is not DE or AT
      case 2 (wins)  "eu"                      app/1.0.0  if country is DE
      case 3         "test"                    app/1.0.0  if reader is qa
      else           "us"                      app/1.0.0
    /url             "https://eu.example.com"  app/1.0.0  filled from "https://\${{ region }}.example.com"
    /beta            (absent)                             no case passes
      case 1         true                      app/1.0.0  if plan is pro and reader is in the first 100%
    "
  `);
  const { values, conditions } = JSON.parse(await api.out('explain', 'app', 'beta', '--json'));
  expect([values, conditions]).toMatchObject([[], [{ path: '/beta', case: null }]]);
});

it('gives a type that covers every case, wherever it is brought', async () => {
  const api = await serveWith({
    'core/1.0.0': {
      flags: {
        beta: withCases([[DE, true]]),
        most: withCases(
          [
            [DE, null],
            [{ plan: 'pro' }, ['a']],
          ],
          5,
        ),
      },
    },
    'app/1.0.0': {
      part: { '@extends': 'core#/flags' },
      size: withCases([[DE, 1]], 2),
      copy: withCases([[{ plan: 'free' }, '${{ part.most }}']], false),
      text: '${{ size }} MB',
      list: ['${{ part }}', '${{ size }}'],
    },
  });
  expect(await api.out('types', 'app')).toMatchInlineSnapshot(`
    "// Made by \`stemma types\` from app/1.0.0.
    export type Config = {
      readonly part: {
        readonly most: null | ReadonlyArray<string> | number;
        readonly beta?: boolean;
      };
      readonly size: number;
      readonly copy: null | ReadonlyArray<string> | number | boolean;
      readonly text: string;
      readonly list: ReadonlyArray<{
        readonly most: null | ReadonlyArray<string> | number;
        readonly beta?: boolean;
      } | number>;
    };
    "
  `);
});

it('shows cases one by one in dry runs, diffs and history', async () => {
  const [de, pro, old] = [
    [DE, 1],
    [{ plan: 'pro' }, 2],
    [{ os: '<17' }, 3],
  ];
  const api = await serveWith({ 'app/1.0.0': { n: 0, text: 'x${{ n }}' } });
  await api.registry.put('app/1.0.0', { n: withCases([de, pro], 0), text: 'x${{ n }}' });
  await api.registry.put('app/1.0.0', { n: withCases([old, [DE, 4]], 0), text: 'x${{ n }}' });
  expect(await api.out('diff', 'app@4', 'app')).toMatchInlineSnapshot(`
    "- /n, case 1: 1 if country is DE
    - /n, case 2: 2 if plan is pro
    + /n, case 1: 3 if os is <17
    + /n, case 2: 4 if country is DE
    - /text: "x" + (1 if country is DE; 2 if plan is pro; otherwise 0)
    + /text: "x" + (3 if os is <17; 4 if country is DE; otherwise 0)
    "
  `);
  expect(
    (await api.out('history', 'app/1.0.0', '--path', 'n')).match(/(?<=anonymous {2}).*/g),
  ).toEqual([
    '1 if country is DE; 2 if plan is pro; otherwise 0 -> 3 if os is <17; 4 if country is DE; otherwise 0',
    '0 -> 1 if country is DE; 2 if plan is pro; otherwise 0',
    'nothing -> 0',
  ]);
  const reordered = `n=${JSON.stringify(withCases([[DE, 4], old], 9))}`;
  expect(await api.out('set', 'app/1.0.0', reordered, '--dry-run')).toContain(
    '- /n, case 1: 3 if os is <17\n- /n, case 2: 4 if country is DE\n- /n, otherwise: 0\n+ /n, case 1: 4 if country is DE\n+ /n, case 2: 3 if os is <17\n+ /n, otherwise: 9\n',
  );
});

it('pushes and pulls cases and attributes, and says what resolved files hold', async () => {
  const api = await serve();
  const run = (...args) => stemma([...args, '--url', api.url]);
  const folder = folderFor(api, { ...FOLDER, 'plain/1.0.0.json': '{"n": 1}' });
  await folder.run('push');
  await run('settings', 'put', '--attribute', 'ring=beta,stable', '--remove-attribute', 'os');
  await run('set', 'app/1.0.0', 'beta=false', '--when', 'ring=stable');
  expect((await folder.run('pull', '--force')).stderr).not.toContain('note');
  expect(JSON.parse(folder.read('@settings.json')).attributes).toEqual({
    country: 'text',
    plan: ['free', 'pro'],
    ring: ['beta', 'stable'],
  });
  expect(JSON.parse(folder.read('app/1.0.0.json')).beta['@when']).toHaveLength(2);
  expect((await folder.run('push')).stderr).toContain('0 outputs changed');

  const resolved = folderFor(api);
  expect((await resolved.run('pull', '--resolved')).stderr).toContain(
    'a reader with no context gets: app/1.0.0\n',
  );
  expect(JSON.parse(resolved.read('app/latest.json')).region).toBe('us');
});

it('warns of imported data that would be a condition', async () => {
  const dir = scratch({ 'values.yaml': 'rule:\n  "@when": later\n' });
  const args = ['app/1.0.0', join(dir, 'values.yaml'), '--from', 'helm', '--to', join(dir, 'out')];
  expect((await stemma(['import', ...args])).stderr).toContain(
    'warning: app/1.0.0 at "/rule/@when": this is read as a condition',
  );
});

it('extracts a secret from one case, and leaves the others', async () => {
  const documents = { 'app/1.0.0': { key: withCases([[DE, 'hunter-two']], 'none') } };
  const api = await serveWith(documents, { db: join(scratch(), 'store.db') });
  const extract = ['secret', 'extract', 'app/1.0.0'];
  expect((await api.run(...extract, 'key')).stderr).toContain(
    'such as /key/@when/0/then or /key/@else',
  );
  await api.out(...extract, '/key/@when/0/then', '--name', 'key-de');
  expect(await api.saved('app')).toEqual({
    key: withCases([[DE, '${{ secrets.key-de }}']], 'none'),
  });
  expect(await api.out('get', 'app', '--json', '--reveal', '--context', 'country=DE')).toBe(
    '{"key":"hunter-two"}\n',
  );
});

it('loses no attribute that admins declare at once', async () => {
  const api = await serveWith({});
  const added = ['a', 'b', 'c', 'd', 'e', 'f'];
  await Promise.all(added.map((name) => api.out('settings', 'put', '--attribute', `${name}=text`)));
  expect(Object.keys(api.registry.settings().attributes)).toEqual(expect.arrayContaining(added));
});

it('says when a new case takes readers from another, and why a part cannot have cases', async () => {
  const api = await serveWith({
    'lib/1.0.0': { t: 5 },
    'app/1.0.0': { maps: withCases([[DE, false]], true), t: { '@extends': 'lib#/t' } },
  });
  const said = async (assignment) =>
    (await api.run('set', 'app/1.0.0', assignment, '--when', 'percent=100')).stderr;
  expect(await said('maps=true')).toContain('wins where readers also pass "country is DE"');
  expect(await said('t=9')).toContain('set them in an overlay or an heir');
});
