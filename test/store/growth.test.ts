import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { openRegistry } from '../../src/index.js';
import { sql } from '../support/postgres.js';
import { postgres, STORES } from '../support/stores.js';

async function opened(db) {
  const registry = await openRegistry({ db });
  onTestFinished(() => registry.close());
  return registry;
}

const heir = (n) => ({
  op: 'put',
  platform: `heir${n}`,
  version: '1.0.0',
  content: { '@extends': 'base' },
});

it('stores history rows for the difference when a base gains dependents between edits', async () => {
  const db = await postgres.locate();
  const registry = await opened(db);
  await registry.put('base/1.0.0', {});
  await registry.commit(Array.from({ length: 2000 }, (_, n) => heir(n * 2)));
  const rows = async () =>
    (await sql(db, 'SELECT 1 FROM stemma_history UNION ALL SELECT 1 FROM stemma_cohorts')).length;
  const before = await rows();
  for (let n = 0; n < 40; n++) {
    await registry.commit([heir(n * 74 + 1)]);
    await registry.put('base/1.0.0', { n });
  }
  expect((await rows()) - before).toBeLessThan(40 * 25);

  await registry.delete('heir2');
  await registry.put('base/1.0.0', {});
  const lengthOf = async (n) => (await registry.history(`heir${n}/1.0.0`, { limit: 99 })).length;
  expect(await Promise.all([0, 2, 1, 39 * 74 + 1].map(lengthOf))).toEqual([42, 42, 42, 3]);
});

describe.each(STORES)('tokens on $name', ({ locate }) => {
  it('reads only what changed, or everything if a note is missing', async () => {
    const { keyring, store } = (await opened(await locate())).engine;
    const create = async (name) => (await keyring.create({ name, admin: true }, false)).id;
    const [kept, revoked] = [await create('kept'), await create('revoked')];
    const read = vi.spyOn(store.tokens, 'read');
    const added = await create('added');
    await keyring.revoke(revoked, false);
    for (const { value } of read.mock.results)
      expect((await value).put).not.toContainEqual(keyring.rows.get(kept));
    expect(await store.tokens.read(2)).toMatchObject({
      version: 4,
      isWhole: false,
      put: [{ id: added }],
      remove: [revoked],
    });

    await store.database.query('DELETE FROM stemma_row_changes WHERE version = 3');
    const { isWhole, put } = await store.tokens.read(2);
    expect([isWhole, put.map(({ id }) => id).sort()]).toEqual([true, [kept, added].sort()]);
  });
});
