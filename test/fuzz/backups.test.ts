import { existsSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { StemmaError } from '../../src/core/errors.js';
import { hasExpired } from '../../src/core/model/tokens.js';
import { openRegistry, printJson, restoreBackup } from '../../src/index.js';
import { BackupError } from '../../src/registry/backup/format.js';
import { Caller } from '../../src/server/access/caller.js';
import { ENCODINGS, fuzz, mutatedBytes, mutatedData, unlessRefused } from '../support/mutate.js';
import { scratch } from '../support/scratch.js';
import { sampleBackup, sealed } from './sample-backup.js';

const { text, records } = await sampleBackup();

/** Whether the backup restores. If so the store must work, and if not it must be empty. */
async function restores(dir, content) {
  const [file, db] = [join(dir, 'backup'), join(dir, 'store.db')];
  rmSync(db, { force: true });
  writeFileSync(file, content);
  const revision = await unlessRefused(BackupError, () => restoreBackup({ file, db }));
  if (!existsSync(db) && revision === undefined) return false;

  const registry = await openRegistry({ db });
  try {
    expect(registry.revision).toBe(revision ?? 0);
    if (revision === undefined) expect(registry.engine.keyring.hasHadTokens).toBe(false);
    else for (const check of [readEverything, checkTokens, writeAgain]) await check(registry);
  } finally {
    await registry.close();
  }
  return revision !== undefined;
}

async function readEverything(registry) {
  for (const { name, versions } of registry.list()) {
    for (const id of versions.map((version) => `${name}/${version}`)) {
      expect(JSON.parse(printJson(registry.read(id).output))).toBeTypeOf('object');
      expect(await registry.history(id)).not.toEqual([]);
      for (let revision = 1; revision < registry.revision; revision++) {
        await unlessRefused(StemmaError, () => registry.readAt(revision, id));
      }
    }
  }
  for (const { time } of await registry.commits()) expect(new Date(time).toJSON()).toBe(time);
  for (const { platform } of [...registry.recalls(), ...registry.contracts()]) {
    expect(platform).toBeTypeOf('string');
  }
}

function checkTokens({ engine: { keyring } }) {
  for (const token of keyring.list()) {
    // Otherwise the server would let everyone in.
    expect(keyring.hasHadTokens).toBe(true);
    const caller = new Caller(token, () => !hasExpired(token, Date.now()));
    expect([caller.canRead('core'), caller.canWrite('core'), token.admin]).toEqual(
      Array(3).fill(expect.any(Boolean)),
    );
    // A token with an expiry that cannot be read would never lapse.
    expect(hasExpired(token, Number.POSITIVE_INFINITY)).toBe(token.expiresAt !== null);
  }
}

async function writeAgain(registry) {
  const dryRun = true;
  await unlessRefused(StemmaError, () => registry.put('core/1.5.0', { a: 1 }, { dryRun }));
  for (let revision = 1; revision <= registry.revision; revision++) {
    await unlessRefused(StemmaError, () => registry.revert(revision, { dryRun }));
  }
}

it('a backup with damaged bytes is refused, unless it still says the same', async () => {
  const dir = scratch();
  const files = [gzipSync(text), ...Object.values(ENCODINGS).map((encode) => encode(text))];
  for (const bytes of files) expect(await restores(dir, bytes)).toBe(true);
  // The checksum should let next to nothing through, so here it is the samples that prove the run.
  await fuzz(mutatedBytes(files), (bytes) => restores(dir, bytes), { runs: 300, share: 0 });
});

it('damaged records under a right checksum give a BackupError, or a store that works', async () => {
  const dir = scratch();
  const others = fc.oneof(
    fc.constantFrom(null, true, 0, 1, -1, 1.5, 2 ** 31, 1e21, [], {}, [null], ['*'], ['core']),
    fc.constantFrom('', '*', 'a\0b', '\ud800', 'x'.repeat(4000), '2030-01-31T12:00:00.000Z'),
    fc.constantFrom('platform', 'version', 'contract', 'recall', 'semver', 'kong', 'perl'),
    fc.constantFrom('core', 'Core', 'schemas', 'core/', 'core/v1.0.0', 'Core/1.0.0', 'core/3.0.0'),
    fc.constantFrom('^1', '1.0.0', 'app', 'lib/1.10', 'gone/1.0.0', { '@extends': 'app' }),
  );
  await fuzz(mutatedData(records, others), (damaged) => restores(dir, sealed(damaged)), {
    runs: 150,
    share: 0.05,
  });
});

const TOKENS = 'line 2: the tokens are damaged';
const token = (fields) => (all) => Object.assign(all[1].access.tokens[1], fields);
const access = (fields) => (all) => Object.assign(all[1].access, fields);
/** Adds a write to the last commit, which writes core/1.0.0. */
const write = (kind, key, json) => (all) =>
  all.push({ write: { kind, key, value: json === undefined ? null : { json } } });
const recall = (terms) => write('recall', 'new', { platform: 'absent', reason: '', ...terms });

it.each([
  ['no record of tokens', (all) => all.splice(1, 1), TOKENS],
  ['a second record of tokens', (all) => all.push(all[1]), 'damaged or cut off here'],
  ['tokens in open mode', access({ version: 0 }), TOKENS],
  ['too many changes to tokens', access({ version: 2 ** 31 }), TOKENS],
  ['null for a token', access({ tokens: [null] }), TOKENS],
  ['a scope that is a number', token({ read: 1 }), TOKENS],
  ['"admin" as text', token({ admin: 'false' }), TOKENS],
  ['an expiry that is no time', token({ expiresAt: 'soon' }), TOKENS],
  ['one id twice', token({ id: records[1].access.tokens[0].id }), TOKENS],
  ['one hash twice', token({ hash: records[1].access.tokens[0].hash }), TOKENS],
  ['a time that is none', (all) => Object.assign(all[2].commit, { time: '' }), 'line 3'],
  ['a key written twice', write('version', 'core/1.0.0', {}), '"core/1.0.0" is written twice'],
  ['a misspelt version', write('version', 'core/v3.0.0', {}), 'should be spelled "core/3.0.0"'],
  ['a deletion of nothing', write('platform', 'Core'), '"Core" is deleted, but does not exist'],
  ['versions left behind', write('platform', 'lib'), '"lib" is deleted without its versions'],
  ['a bad platform name', write('platform', '', { scheme: 'kong' }), 'not a valid platform name'],
  ['a bad id', write('recall', 'a\0b', {}), 'not a valid recall id'],
  ['a recall of no range', recall({ affected_versions: [] }), '"affected_versions" must be a list'],
  [
    'a recall of a number',
    recall({ affected_versions: [1] }),
    '"affected_versions" must be a list',
  ],
  ['no schema', write('contract', 'new', { platform: 'absent' }), '"schema" must be an object'],
])('refuses a backup with a right checksum and %s', async (_, damage, message) => {
  const damaged = structuredClone(records);
  damage(damaged);
  const file = join(scratch({ backup: sealed(damaged) }), 'backup');
  await expect(restoreBackup({ file, db: ':memory:' })).rejects.toMatchObject({
    name: 'BackupError',
    message: expect.stringContaining(message),
  });
});

it('restores a value that is not compact as the value that it is', async () => {
  const dir = scratch();
  const spaced = structuredClone(records);
  spaced.find(({ write }) => write?.key === 'lib/1.10').write.value = ' null ';
  expect(await restores(dir, sealed(spaced))).toBe(true);
  const registry = await openRegistry({ db: join(dir, 'store.db') });
  await expect(registry.readAt(1, 'lib/latest')).rejects.toMatchObject({ code: 'not_found' });
  await registry.close();
});
