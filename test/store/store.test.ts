import { describe, expect, it, onTestFinished } from 'vitest';
import { openStore } from '../../src/store/open.js';
import { STORES } from '../support/stores.js';

function commit(revision, values, fields = {}) {
  const writes = Object.entries(values).map(([key, value]) => ({ kind: 'version', key, value }));
  const header = { revision, time: '2026-01-02T03:04:05.000Z', author: 'ci', message: '' };
  return { ...header, writes, affected: Object.keys(values), ...fields };
}

async function collect(items) {
  const all = [];
  for await (const item of items) all.push(item);
  return all.flat();
}

describe.each(STORES)('a store on $name', ({ locate }) => {
  async function open(location) {
    const store = await openStore(location ?? (await locate()));
    onTestFinished(() => store.close());
    return store;
  }

  it('keeps commits whole, with any text in them, when reopened', async () => {
    const location = await locate();
    const { affected, ...first } = commit(
      1,
      { 'a/1.0.0': '{"b":2.0,"1":"é😀"}' },
      { author: "o'\0", message: 'a\0b\ud800' },
    );
    const store = await open(location);
    await store.log.append({ ...first, affected });
    await store.close();
    expect(await collect((await open(location)).log.commits(0, 1))).toEqual([first]);
  });

  it('refuses a revision that is taken', async () => {
    const store = await open();
    const results = await Promise.all([
      store.log.append(commit(1, { a: '1' })),
      store.log.append(commit(1, { b: '2' })),
    ]);
    expect(results.sort()).toEqual([false, true]);
    expect(await collect(store.records.allAt(1, 'version'))).toHaveLength(1);
  });

  it('keeps nothing of a commit that fails part way', async () => {
    const store = await open();
    await expect(
      store.log.append(commit(1, { a: '1' }, { affected: ['a', 'a'] })),
    ).rejects.toThrow();
    expect((await store.status(0)).head).toBe(0);
    expect(await store.log.append(commit(1, { a: '1' }))).toBe(true);
  });

  it('gives the state at any revision, and what was written since', async () => {
    const store = await open();
    await store.log.append(commit(1, { a: '1', b: '1', c: '1' }));
    await store.log.append(commit(2, { a: '2', b: null }));
    const valuesAt = async (revision) =>
      (await collect(store.records.allAt(revision, 'version'))).map(
        ({ key, value }) => key + value,
      );
    expect([await valuesAt(0), await valuesAt(1), await valuesAt(2)]).toEqual([
      [],
      ['a1', 'b1', 'c1'],
      ['a2', 'c1'],
    ]);
    expect(await store.records.writtenAfter(1, 'version', ['a', 'b', 'c', 'd'])).toEqual([
      'a',
      'b',
    ]);
  });

  it('keeps nothing of a restore that fails part way', async () => {
    const store = await open();
    async function* cutOff() {
      yield commit(1, { a: '1' });
      throw new Error('cut off');
    }
    await expect(store.fill(cutOff(), { version: 1, tokens: [{ id: 't' }] })).rejects.toThrow(
      'cut off',
    );
    expect(await store.status(1)).toMatchObject({ head: 0, time: null, tokensVersion: 0 });
  });

  it('lets changes to tokens take turns', async () => {
    const store = await open();
    await Promise.all(
      ['a', 'b', 'c'].map((id) => store.tokens.change(0, () => ({ put: [{ id }] }))),
    );
    await store.tokens.change(3, () => ({ remove: ['b'] }));
    const { version, put } = await store.tokens.read();
    expect([version, put.map(({ id }) => id).sort()]).toEqual([4, ['a', 'c']]);
  });

  it('pages through many keys and large commits', async () => {
    const store = await open();
    const keys = Array.from({ length: 1234 }, (_, n) => `${n % 2 ? 'K' : 'k'}-${n}`);
    await store.log.append(commit(1, Object.fromEntries(keys.map((key) => [key, '1']))));
    for (const revision of [2, 3, 4])
      await store.log.append(commit(revision, { big: 'x'.repeat(3e6) }));
    expect((await collect(store.records.allAt(1, 'version'))).map(({ key }) => key)).toEqual(
      keys.sort(),
    );
    expect((await collect(store.log.commits(0, 4))).map(({ writes }) => writes.length)).toEqual([
      1234, 1, 1, 1,
    ]);
  });
});
