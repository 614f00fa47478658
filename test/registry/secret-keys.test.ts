import { existsSync, readFileSync, renameSync, statSync, writeFileSync } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { secretValue } from '../../src/core/kinds/secret.js';
import { revealedBy, revealRightsOf } from '../../src/core/reveal-rights.js';
import { openRegistry, restoreBackup, startServer } from '../../src/index.js';
import { newKeyText } from '../../src/registry/secrets/server-keys.js';
import { caller } from '../support/http.js';
import { sql } from '../support/postgres.js';
import { put } from '../support/proposals.js';
import { scratch } from '../support/scratch.js';
import { secret } from '../support/secrets.js';
import { postgres, sqlite } from '../support/stores.js';

const [OLD, NEW] = [newKeyText(), newKeyText()];
const NO_KEY = { code: 'no_key' };

async function opened(db, keys) {
  const registry = await openRegistry({ db, ...keys });
  onTestFinished(() => registry.close());
  return registry;
}

function fill(registry, options) {
  const start = [
    { op: 'settings', expressions: true },
    { op: 'environment', name: 'prod' },
  ];
  return registry.commit(
    [
      ...start,
      put('core/1.0.0', { k: '${{ secrets.k }}', l: '${{ secrets.l }}' }),
      secret('core', 'k', 'value'),
    ],
    options,
  );
}

/** Opens the store with these keys, for one piece of work. */
async function withKeys(db, secretKey, work) {
  const registry = await openRegistry({ db, secretKey });
  try {
    return await work(registry);
  } finally {
    await registry.close();
  }
}

const valueIn = async (registry) => (await registry.reveal('core')).k;

describe.each([sqlite, postgres])('on $name', ({ locate }) => {
  it('a wrong key stops only secrets, and loses nothing', async () => {
    const db = await locate();
    await withKeys(db, OLD, fill);
    await withKeys(db, NEW, async (registry) => {
      const server = await startServer(registry, { port: 0, logLevel: 'silent' });
      const api = caller(server.url);
      const statuses = [];
      for (const path of ['output', 'output?reveal=true', 'watch?reveal=true'])
        statuses.push((await api.get(`/api/core/latest/${path}`)).status);
      statuses.push(
        (await api.put('/api/core/2.0.0', {})).status,
        (await api.get('/api/core/2.0.0/output?reveal=true')).status,
      );
      expect(statuses).toEqual([200, 503, 503, 201, 200]);
      expect((await api.put('/api/core/secrets/k', { value: 'x' })).body).toEqual({
        code: 'no_key',
        error: expect.stringMatching(
          /^the secrets of this store need the key \w{8}, and this server has only \w{8}; set STEMMA_SECRET_KEY$/,
        ),
      });
      await expect(registry.rekey()).rejects.toMatchObject(NO_KEY);
      await api.delete('/api/core/2.0.0');
      await server.close();
    });
    expect(await withKeys(db, OLD, valueIn)).toBe('value');
  });

  it('after a rekey, only the first key is needed', async () => {
    const db = await locate();
    await withKeys(db, OLD, fill);
    await withKeys(db, `${NEW}, ${OLD}`, async (registry) => {
      const changes = [
        await registry.rekey({ dryRun: true }),
        await registry.rekey(),
        await registry.rekey(),
      ];
      expect(changes.map(({ changed }) => changed)).toEqual([true, true, false]);
    });
    expect(await withKeys(db, NEW, valueIn)).toBe('value');
    await expect(withKeys(db, OLD, valueIn)).rejects.toMatchObject(NO_KEY);
  });

  it('a backup restores with its key, and says what is missing without it', async () => {
    const file = join(scratch(), 'backup');
    await withKeys(await locate(), OLD, async (registry) => {
      await fill(registry);
      await writeFile(file, registry.backup());
    });
    const missing = [];
    for (const secretKey of [OLD, NEW]) {
      const db = await locate();
      await restoreBackup({
        file,
        db,
        secretKey,
        onMissingKey: (message) => missing.push(message),
      });
      expect(await withKeys(db, OLD, valueIn)).toBe('value');
    }
    expect(missing).toEqual([expect.stringContaining('the secrets of this store need the key')]);
  });
});

it('servers on PostgreSQL need a key, agree on one data key, and outlast a rekey', async () => {
  const db = await postgres.locate();
  await expect(withKeys(db, undefined, fill)).rejects.toThrow(
    'this server has no key for secrets; make one with "stemma secret keygen"',
  );
  const [one, other] = [
    await opened(db, { secretKey: OLD }),
    await opened(db, { secretKey: `${NEW},${OLD}` }),
  ];
  await one.commit([
    { op: 'settings', expressions: true },
    put('core/1.0.0', { k: '${{ secrets.k }}', l: '${{ secrets.l }}' }),
  ]);
  const third = await opened(db, { secretKey: OLD });
  await Promise.all([one.putSecret('core', 'k', 'one'), third.putSecret('core', 'l', 'third')]);
  await other.rekey();
  await one.putSecret('core', 'k', 'later');
  await other.engine.caughtUp();
  expect(await other.reveal('core')).toEqual({ k: 'later', l: 'third' });
});

it('never seals under a data key that the database has lost', async () => {
  const db = await postgres.locate();
  const registry = await opened(db, { secretKey: OLD });
  await fill(registry);
  // As when it is put back to before the first secret, and this server has not noticed yet.
  await sql(db, "DELETE FROM stemma_meta WHERE name = 'data key'");
  await registry.putSecret('core', 'k', 'later');
  expect(await withKeys(db, OLD, valueIn)).toBe('later');
});

it('on SQLite, the first secret makes a key file, and nothing ever makes a second', async () => {
  const db = await sqlite.locate();
  const file = `${db}.key`;
  await withKeys(db, undefined, async (registry) => {
    await fill(registry, { dryRun: true });
    expect([existsSync(file), await registry.engine.store.secrets.dataKey()]).toEqual([
      false,
      undefined,
    ]);
    expect((await fill(registry)).notices).toMatchObject([{ code: 'key_file_made' }]);
  });
  expect(statSync(file).mode & 0o777).toBe(0o600);

  renameSync(file, `${file}.away`);
  const registry = await opened(db);
  await expect(registry.putSecret('core', 'l', 'x')).rejects.toThrow(
    /this server has none; put that key in the file \S+\.key beside the store/,
  );
  expect(existsSync(file)).toBe(false);
  // As an editor on Windows would save it.
  writeFileSync(file, `\ufeff${readFileSync(`${file}.away`, 'utf8').trim()}\r\n`, 'utf16le');
  expect(await valueIn(registry)).toBe('value');
});

it.each([
  [{ secretKey: 'short' }, 'a secret key has at least 32 characters'],
  [{ secretKeyFile: 'missing' }, 'cannot read the file of the secret key (ENOENT)'],
  [{ secretKey: OLD, secretKeyFile: 'missing' }, 'keep one'],
])('with %j, it says what is wrong, and makes no key of its own', async (keys, reason) => {
  const db = await sqlite.locate();
  await expect(fill(await opened(db, keys))).rejects.toThrow(reason);
  expect(existsSync(`${db}.key`)).toBe(false);
});

it.each(['core/secrets/l', 'core@prod/secrets/k', 'other/secrets/k'])(
  'a sealed value that is moved to %s does not open',
  async (key) => {
    const registry = await opened(':memory:');
    await fill(registry);
    await registry.put('other/1.0.0', { k: '${{ secrets.k }}' });
    const { secrets } = registry.engine.snapshot;
    const writes = [{ kind: 'secret', key, value: secretValue(secrets.getIn(['', 'core', 'k'])) }];
    await registry.engine.commit(async () => ({ wanted: writes, writes }));
    await expect(registry.reveal(key.split('/')[0])).rejects.toThrow(
      `the stored value of ${key} is damaged, or was encrypted for another secret or environment`,
    );
  },
);

it('seals short values to one length, and the same value differently each time', async () => {
  const registry = await opened(':memory:');
  await registry.commit([
    put('core/1.0.0', {}),
    secret('core', 'a', 'x'),
    secret('core', 'b', 'x'),
    secret('core', 'c', 'x'.repeat(60)),
  ]);
  const boxes = [...registry.engine.snapshot.secrets.getIn(['', 'core']).values()].map(
    ({ sealed }) => sealed,
  );
  expect(new Set(boxes.map(({ length }) => length)).size).toBe(1);
  expect(new Set(boxes.map((box) => box.slice(0, 16))).size).toBe(3);
});

it('does not combine the right to read of one grant with the right to reveal of another', () => {
  const none = { admin: false, read: [], write: [], environments: ['prod'] };
  const secrets = [{ platform: 'core', environment: 'prod', name: 'k', tag: '', sealed: 'x' }];
  const shown = (...rights) => revealedBy(revealRightsOf(rights, 'app@prod'), secrets).length;
  expect(shown({ ...none, read: ['app'] }, { ...none, read: ['other'], secrets: ['core'] })).toBe(
    0,
  );
  expect(shown({ ...none, read: ['app'], secrets: ['core'] })).toBe(1);
});
