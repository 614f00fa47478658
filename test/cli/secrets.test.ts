import { chmodSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { started, stemma } from '../support/processes.js';
import { put } from '../support/proposals.js';
import { listed } from '../support/readers.js';
import { scratch } from '../support/scratch.js';
import { masksOf, PASSWORD, PROD_PASSWORD, secret, serveSecrets } from '../support/secrets.js';
import { onTerminal } from '../support/terminal.js';
import { eventually } from '../support/watch.js';

const PEM = '-----BEGIN KEY-----\nYWJj\n-----END KEY-----\n';
const modeOf = (file) => statSync(file).mode & 0o777;

async function scene(files?) {
  const { admin, registry } = await serveSecrets();
  const cwd = scratch(files);
  const env = { STEMMA_URL: admin.url, STEMMA_TOKEN: 'the-admin-token' };
  const run = (line, { input = '', token = env.STEMMA_TOKEN } = {}) =>
    stemma(typeof line === 'string' ? line.split(' ') : line, {
      input,
      cwd,
      env: { ...env, STEMMA_TOKEN: token },
    });
  const token = async (rights?) =>
    (
      await admin.post('/api/-/tokens', {
        name: 'shop',
        read: ['app'],
        environments: ['prod'],
        defaultEnvironment: 'prod',
        ...rights,
      })
    ).body.token;
  const revealed = (id) => admin.read(id, '?reveal=true&inspect=true');
  const saved = async () => (await revealed('core@prod')).db.password;
  return { admin, registry, cwd, env, run, token, revealed, saved };
}

describe('secret put', () => {
  const utf16 = (text) => Buffer.from(`\uFEFF${text}`, 'utf16le');

  it.each([
    ['echo', 'pä$$ wort\n', '', 'pä$$ wort'],
    ['a mark, CRLF and a blank line', '\uFEFFpä$$\r\n \r\n', '', 'pä$$'],
    ['UTF-16', utf16('pä$$\r\n'), '', 'pä$$'],
    ['PEM with CRLF', PEM.replaceAll('\n', '\r\n'), '', PEM],
    ['--exact', 'a\r\n', ' --exact', 'a\r\n'],
    ['--allow-empty', '\n', ' --allow-empty', ''],
  ])('reads a file: %s', async (_, bytes, flags, value) => {
    const { run, saved } = await scene({ value: bytes });
    const { stderr } = await run(`secret put core@prod db --from-file value${flags}`);
    expect(stderr).toMatch(/^At revision \d+: 4 outputs changed, reaching prod, prod-eu.\n$/);
    expect(await saved()).toBe(value);
  });

  it('reads stdin, and keeps spaces with a warning', async () => {
    const { run, saved } = await scene();
    const { stderr } = await run('secret put core@prod db', { input: 'hunter2 \r\n' });
    expect(stderr).toContain('starts or ends with white space');
    expect(await saved()).toBe('hunter2 ');
  });

  it.each([
    ['core db hunter2', 'x', 'never an argument'],
    ['core db --value=hunter2', 'x', 'never an argument'],
    ['core db=hunter2', 'x', 'never an argument'],
    ['core/1.0.0 db', 'hunter2', 'all versions of a platform share its secrets'],
    ['core db', '\n', 'add --allow-empty'],
    ['core db', Buffer.from('hunter2\xe9', 'latin1'), 'stdin is not text in UTF-8'],
    ['core db', 'hunter2\0', 'as base64'],
    ['core db', 'hunter2'.repeat(10_000), 'at most 64 KiB'],
    ['core db --from-file nope', '', 'nope: no such file'],
  ])('refuses %s (%#), and quotes no value', async (words, input, message) => {
    const { run, registry } = await scene();
    const { revision } = registry;
    const result = await run(`secret put ${words}`, { input });
    expect(result).toEqual({ code: 1, stdout: '', stderr: expect.stringContaining(message) });
    expect(result.stderr).not.toMatch(/hunter2|0xE9/);
    expect(registry.revision).toBe(revision);
  });

  it.each([
    ['typed', 'hunter2x\x7f\r', 0, 'hunter2'],
    ['given up', 'hunter2\x03', 1, PROD_PASSWORD],
    ['pasted as several lines', 'hunter2\rmore\r', 1, PROD_PASSWORD],
  ])('asks on a terminal, and shows nothing of what is %s', async (_, keys, code, value) => {
    const { env, saved } = await scene();
    const { screen, type, exited } = onTerminal(['secret', 'put', 'core@prod', 'db'], env);
    await eventually(screen).toContain('Value of core@prod/secrets/db:');
    type(keys);
    expect([await exited, await saved()]).toEqual([code, value]);
    expect(screen()).toContain(code ? 'nothing was saved' : 'outputs changed');
    expect(screen()).not.toContain('hunter2');
  });
});

it('shows a proposed value only as its mask, and lists, deletes and forgets it', async () => {
  const { run, saved, registry } = await scene();
  const said = [];
  const say = async (line) => {
    const { code, stdout, stderr } = await run(line, { input: 'hunter2' });
    expect(code, stderr).toBe(0);
    said.push(stdout, stderr);
    return masksOf(stdout + stderr);
  };
  const edit =
    '@@ core@prod/secrets/db @@\n- the value behind ***core.db.TAG***\n+ the value behind ***core.db.TAG***\n';
  await registry.putPolicy('prod', { platforms: '*', environments: ['prod'], approvals: 1 });
  expect(await say('secret put core@prod db --dry-run')).toContain(edit);
  await say('secret put core@prod db --propose turn --stage prod:5% --json');
  expect(await say('proposal show turn')).toContain(edit);
  expect(await saved()).toBe(PROD_PASSWORD);
  await say('proposal abort turn');
  await say('secret put core@prod db --override leaked');
  expect(await saved()).toBe('hunter2');

  expect(await say('secret list core@prod')).toMatch(/^OF .*\ncore@prod +db +\d+ .* yes +\S+\n$/);
  await say('secret delete core@prod db --override unused');
  expect(await saved()).toBe(PASSWORD);
  expect(await say('history --limit 2')).toMatch(
    /Delete core@prod\/secrets\/db.*\n.*Save core@prod\/secrets\/db/,
  );
  expect(await say('forget core@prod/secrets/db --yes')).toMatch(/^Forgot [1-9]/);
  expect(said.join()).not.toMatch(/hunter2|Pa55|p@ss/);
});

it('gives tokens and grants the right, and `get` reveals only on request', async () => {
  const { run, registry, env } = await scene();
  await registry.commit([
    put('solo/1.0.0', { key: '${{ secrets.key }}' }),
    put('app/1.0.0', { '@extends': ['core/^1', 'solo/^1'], later: '${{ secrets.later }}' }),
    secret('solo', 'key', 'not-for-shop'),
  ]);
  const token = (await run('token create shop --read app --env prod --secrets core')).stdout.trim();
  await run('grant put ops --claim groups=ops --read app --secrets core,solo');
  expect((await run('token list')).stdout).toContain('read app; reveal secrets of core; in prod');
  expect((await run('grant list')).stdout).toContain('read app; reveal secrets of core,solo');

  const plain = await run('get app', { token });
  expect([masksOf(JSON.parse(plain.stdout).db.password), plain.stderr]).toEqual([
    '***core.db.TAG***',
    '',
  ]);
  const { stdout, stderr } = await run('get app --reveal', { token });
  expect(JSON.parse(masksOf(stdout))).toMatchObject({
    db: { password: PROD_PASSWORD },
    key: '***solo.key.TAG***',
  });
  expect(stderr).toBe(
    'warning: app@prod/1.0.0 has a mask in place of solo.key, which this reader may not reveal (that takes a token with --secrets, and --env for where the value was saved), and of app.later, for which no value is set\n',
  );
  expect((await run('get app --at 4 --reveal')).stderr).toContain(
    'secrets are not revealed in a read of the past',
  );

  const { screen, exited } = onTerminal(['get', 'core'], env);
  await exited;
  expect(screen()).toContain('note: secrets are masked: core.db; --reveal asks for them');
});

describe('secret extract', () => {
  const YAML = '# Mail\nmail:\n  password: hunter2$${{x # from the vendor\n  port: 25\n';

  it('moves a text in one commit, keeps comments, and says where the text remains', async () => {
    const { run, registry, revealed } = await scene({ 'solo.yaml': YAML });
    await run('put solo/1.0.0 solo.yaml --comments');
    await registry.put('solo/2.0.0', { urls: ['smtp://me:hunter2$${{x@h'] });
    const { revision } = registry;

    const tried = await run('secret extract solo/1.0.0 mail.password --dry-run');
    const result = await run('secret extract solo/1.0.0 mail.password');
    expect(registry.revision).toBe(revision + 1);
    expect(tried.stdout).toContain('+ /mail/password: "${{ secrets.mail-password }}"');
    expect(result.stderr).toContain('To drop it: stemma forget solo/1.0.0\n');
    for (const { stdout, stderr } of [tried, result]) {
      expect(stderr).toContain('the same text still stands in solo/2.0.0 at /urls/0\n');
      expect(stdout + stderr).not.toContain('hunter2');
    }
    expect((await run('get solo/1.0.0 --source')).stdout).toBe(
      YAML.replace('hunter2$${{x', () => '"${{ secrets.mail-password }}"'),
    );
    await registry.delete('solo/2.0.0');
    expect((await revealed('solo')).mail.password).toBe('hunter2${{x');
  });

  it('proposes that of an overlay, as a value for its environment', async () => {
    const { run, registry, admin, revealed } = await scene();
    await admin.put('/api/solo@prod/overlay', { s: 'hunter2' });
    await registry.putPolicy('prod', { platforms: '*', environments: ['prod'], approvals: 1 });
    const { code, stdout } = await run('secret extract solo@prod /s --name key --propose p --json');
    expect([code, stdout.includes('hunter2')]).toEqual([0, false]);
    expect((await admin.show('p')).changes).toMatchObject([
      { op: 'overlay', content: { s: '${{ secrets.key }}' } },
      { op: 'secret', platform: 'solo', environment: 'prod', name: 'key' },
    ]);
    await admin.advance('p', 0, '?override=test');
    expect([await admin.read('solo@prod'), await revealed('solo@prod')]).toEqual([
      { s: expect.stringMatching(/^\*\*\*solo\.key\./) },
      { s: 'hunter2' },
    ]);
  });

  it.each([
    ['solo/1.0.0 n', 'is not a string'],
    ['solo/1.0.0 nope', 'there is no "nope" of solo/1.0.0 itself'],
    ['solo/latest word', 'name the version exactly'],
    ['solo/1.0.0 filled', 'has a placeholder'],
    ['solo/1.0.0 word --name 1st', 'give a --name'],
    ['solo/1.0.0 word --name taken --force', 'solo/secrets/taken has a value already'],
    ['solo/1.0.0 word --name other', 'solo@prod/1.0.0, solo@prod-eu/1.0.0 would get another value'],
  ])('refuses %s', async (words, message) => {
    const { run, registry } = await scene();
    await registry.commit([
      put('solo/1.0.0', { n: 1, word: 'hunter2', filled: 'hunter2${{ n }}' }),
      secret('solo', 'taken', 'a'),
      secret('solo@prod', 'other', 'b'),
    ]);
    const { revision } = registry;
    const result = await run(`secret extract ${words}`);
    expect(result).toEqual({ code: 1, stdout: '', stderr: expect.stringContaining(message) });
    expect([registry.revision, result.stderr.includes('hunter2')]).toEqual([revision, false]);
  });

  it('refuses while expressions are off, or readers would get the mask', async () => {
    const { run, registry, admin } = await scene();
    await registry.commit([
      put('solo/1.0.0', { s: 'text' }),
      { op: 'settings', expressions: false },
    ]);
    const extract = (flags = '') => run(`secret extract solo/1.0.0 s${flags}`);
    expect((await extract(' --force')).stderr).toContain('stemma settings put --expressions');
    await registry.commit([{ op: 'settings', expressions: true }]);
    await admin.read('solo');
    for (const flags of ['', ' --propose p'])
      expect((await extract(flags)).stderr).toMatch(/^error: solo\/1.0.0 had reads .* --force\n$/);
    expect(await admin.read('solo')).toEqual({ s: 'text' });
    await extract(' --force');
    expect(masksOf((await admin.read('solo')).s)).toBe('***solo.s.TAG***');
  });
});

describe('programs', () => {
  const ECHO = ['--', 'sh', '-c', 'echo "$DB_PASSWORD$STEMMA_SECRET_KEY"'];

  it('`run` reveals unless told not to, and names what stays masked', async () => {
    const { run, token, env } = await scene();
    const may = await token({ secrets: ['core'] });
    expect(
      await stemma(['run', 'app', ...ECHO], {
        env: { ...env, STEMMA_TOKEN: may, STEMMA_SECRET_KEY: 'for-the-server' },
      }),
    ).toEqual({ code: 0, stdout: `${PROD_PASSWORD}\n`, stderr: '' });
    const unasked = await run(['run', 'app', '--no-reveal', ...ECHO], { token: may });
    expect([masksOf(unasked.stdout), unasked.stderr]).toEqual(['***core.db.TAG***\n', '']);
    const denied = await run(['run', 'app', ...ECHO], { token: await token() });
    expect(denied.stderr).toMatch(
      /^warning: app@prod\/1.0.0 has a mask in place of core.db, .*\)\n$/,
    );
  });

  it.each([[[]], [['--in-place']]])(
    '`watch --out` %j makes a file private only for secrets, and keeps the mode of one that is there',
    async (flags) => {
      const { admin, env, cwd, registry } = await scene({ 'old.json': '', usual: '' });
      chmodSync(join(cwd, 'old.json'), 0o644);
      const watch = (id, file) =>
        started(admin, ['watch', id, '--out', file, '--cache', `${file}.copy`, ...flags], cwd, env);
      const all = [
        watch('app@prod', 'new.json'),
        watch('app@prod', 'old.json'),
        watch('solo', 'solo'),
      ];
      for (const { told } of all) await eventually(told).toContain('Wrote');
      await registry.putSecret('core@prod', 'db', 'hunter2');
      for (const file of ['new.json', 'old.json', 'new.json.copy'])
        await eventually(() => readFileSync(join(cwd, file), 'utf8')).toContain('hunter2');
      expect(
        ['new.json', 'new.json.copy', 'old.json', 'solo'].map((file) => modeOf(join(cwd, file))),
      ).toEqual([0o600, 0o600, 0o644, modeOf(join(cwd, 'usual'))]);
      expect(all.map(({ told }) => told().includes('every user may read it'))).toEqual([
        false,
        true,
        false,
      ]);
      await Promise.all(all.map(({ stop }) => stop()));
      expect(readdirSync(cwd).filter((name) => name.startsWith('.draft'))).toEqual([]);
    },
  );

  it('`watch` prints masks, unless asked', async () => {
    const { admin, env, cwd } = await scene();
    const watch = (...flags) => started(admin, ['watch', 'app@prod', '--json', ...flags], cwd, env);
    const [plain, asked] = [watch(), watch('--reveal')];
    await eventually(() => plain.lines[0]).toContain('***core.db.');
    await eventually(() => asked.lines[0]).toContain(PROD_PASSWORD);
  });

  it.each([
    ['a variable', ['run', 'app', '--watch'], ['--', 'sleep', '100'], 'hunter2\0', 'has a NUL'],
    [
      'a format',
      ['watch', 'app', '--out', 'a.env', '--dialect', 'docker'],
      [],
      'hunter2\n',
      'line break',
    ],
    [
      'a check',
      ['watch', 'app', '--out', 'a', '--settle', '0', '--check', '! grep -q hunter2 a'],
      [],
      'hunter2',
      'code 1',
    ],
  ])(
    'refuses a value that %s does not take, and quotes none of it',
    async (_, words, command, value, why) => {
      const { admin, cwd, registry, token } = await scene();
      const { told } = started(admin, [...words, '--reader', 'web', ...command], cwd, {
        STEMMA_TOKEN: await token({ secrets: ['core'] }),
      });
      await eventually(() => listed(admin)).toHaveLength(1);
      await registry.putSecret('core@prod', 'db', value);
      await eventually(() => listed(admin)).toMatchObject([{ state: 'refused' }]);
      await eventually(told).toContain(why);
      expect(told() + JSON.stringify(await listed(admin))).not.toContain('hunter2');
    },
  );
});
