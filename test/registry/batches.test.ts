import { afterEach, beforeEach, describe, expect, it, onTestFinished, vi } from 'vitest';
import { openRegistry } from '../../src/index.js';
import { changing, withoutLog } from '../../src/registry/commits/intents.js';
import { unavailable } from '../../src/store/database.js';
import { puts } from '../support/core.js';
import { postgres, STORES } from '../support/stores.js';

// A batch closes by the clock, which stands still here until a test moves it.
beforeEach(() => vi.useFakeTimers({ toFake: ['performance', 'setTimeout', 'clearTimeout'] }));
afterEach(() => vi.useRealTimers());

/** With the revisions of each transaction that it has tried to store. */
async function open(db) {
  const registry = await openRegistry({ db });
  onTestFinished(() => registry.close());
  const { log } = registry.engine.store;
  const append = log.append.bind(log);
  const spy = vi.spyOn(log, 'append');
  const batches = () => spy.mock.calls.map(([commits]) => commits.map(({ revision }) => revision));
  const commit = (changes, committer) =>
    registry.engine.commit(withoutLog(changing(changes)), {}, committer);
  return { registry, append, spy, batches, commit };
}

const revisionsOf = async (commits) =>
  (await Promise.allSettled(commits)).map(
    ({ value, reason }) =>
      value?.revision ?? value?.after.revision ?? reason.code ?? reason.message,
  );

const chain = (registry) => [
  registry.put('core/1.0.0', { n: 1 }),
  registry.put('app/1.0.0', { '@extends': 'core' }),
  registry.put('core/1.0.0', { n: 2 }),
];

describe.each(STORES)('on $name', ({ locate }) => {
  it('stores those that wait together in one transaction, past a refusal and one that changes nothing', async () => {
    const { registry, batches } = await open(await locate());
    expect(
      await revisionsOf([
        ...chain(registry),
        registry.put('web/1.0.0', { '@extends': 'none' }),
        registry.put('core/1.0.0', { n: 2 }),
        registry.put('web/1.0.0', { '@extends': 'app' }),
      ]),
    ).toEqual([1, 2, 3, 'unresolved_reference', 3, 4]);
    expect(batches()).toEqual([[1, 2, 3, 4]]);
    expect(await registry.history('app/1.0.0')).toMatchObject([{ revision: 3 }, { revision: 2 }]);
  });

  it('enters two edits of one base in the history of each of its many heirs', async () => {
    const { registry, batches } = await open(await locate());
    const heirs = Array.from({ length: 40 }, (_, n) => [`app${n}/1.0.0`, { '@extends': 'core' }]);
    await registry.commit(puts({ 'core/1.0.0': { n: 0 }, ...Object.fromEntries(heirs) }));
    await Promise.all([1, 2].map((n) => registry.put('core/1.0.0', { n })));
    expect(batches()).toEqual([[1], [2, 3]]);
    expect((await registry.history('app7/1.0.0')).map(({ revision }) => revision)).toEqual([
      3, 2, 1,
    ]);
  });

  it('shuts out older servers if any of them needs a newer format', async () => {
    const { registry, batches } = await open(await locate());
    await Promise.all([
      registry.put('core/1.0.0', {}),
      registry.commit([{ op: 'settings', expressions: true }]),
    ]);
    expect(batches()).toEqual([[1, 2]]);
    expect((await registry.engine.store.status(0)).needs).toBe(3);
  });

  it('starts a new one for each commit that looks at the log', async () => {
    const { registry, batches } = await open(await locate());
    await registry.put('core/1.0.0', { n: 0 });
    const results = await revisionsOf([
      registry.put('core/1.0.0', { n: 1 }),
      registry.revert(2),
      registry.put('a/1.0.0', {}, { baseRevision: 1 }),
      registry.put('b/1.0.0', {}),
      registry.put('c/1.0.0', {}, { origin: 'push' }),
    ]);
    expect(results).toEqual([2, 3, 4, 5, 6]);
    expect(batches()).toEqual([[1], [2], [3], [4, 5], [6]]);
  });

  it('tries none again if the transaction may have been stored', async () => {
    const { registry, append, spy } = await open(await locate());
    spy.mockImplementationOnce(async (commits) => {
      await append(commits);
      throw unavailable(new Error('the line was cut'), true);
    });
    expect(await revisionsOf(chain(registry))).toEqual(Array(3).fill('unavailable'));
    expect(await revisionsOf([registry.put('web/1.0.0', {})])).toEqual([4]);
  });

  it('takes back a refusal that rested on a commit that was not stored', async () => {
    const { registry, spy } = await open(await locate());
    await registry.put('core/1.0.0', {});
    spy.mockRejectedValueOnce(new Error('no room'));
    expect(
      await revisionsOf([
        registry.put('app/1.0.0', { '@extends': 'core' }),
        registry.delete('core/1.0.0'),
      ]),
    ).toEqual(['no room', 2]);
  });
});

it('stores the earlier ones while a long one is planned, and plans that once', async () => {
  const { registry, batches, commit } = await open(':memory:');
  const small = registry.put('core/1.0.0', {});
  const long = vi.fn(async () => {
    vi.advanceTimersByTime(1000);
    await small;
    return puts({ 'app/1.0.0': { '@extends': 'core' } });
  });
  expect(await revisionsOf([small, commit(long)])).toEqual([1, 2]);
  expect(batches()).toEqual([[1], [2]]);
  expect(long).toHaveBeenCalledOnce();
});

it('drops one whose sender has left, and plans the others without it', async () => {
  const { registry, commit } = await open(':memory:');
  let hasLeft = false;
  function requireWanted() {
    if (hasLeft) throw new Error('left');
  }
  expect(
    await revisionsOf([
      registry.put('web/1.0.0', {}),
      commit(puts({ 'core/1.0.0': {} }), { requireWanted }),
      commit(() => {
        hasLeft = true;
        return puts({ 'app/1.0.0': { '@extends': 'core' } });
      }),
    ]),
  ).toEqual([1, 'left', 'unresolved_reference']);
});

it('lets a stop pass a whole batch, which then keeps its order', async () => {
  const { registry, batches, commit } = await open(':memory:');
  let stop = null;
  const last = () => {
    stop ??= registry.engine.line.holdBack(() =>
      commit(puts({ 'stop/1.0.0': {} }), { stop: 'sure' }),
    );
    return puts({ 'web/1.0.0': {} });
  };
  expect(await revisionsOf([...chain(registry), commit(last)])).toEqual([2, 3, 4, 5]);
  expect(await revisionsOf([stop])).toEqual([1]);
  expect(batches()).toEqual([[1], [2, 3, 4, 5]]);
});

it('plans all again if another server takes the first revision', async () => {
  const db = await postgres.locate();
  const one = await open(db);
  const other = await open(db);
  one.spy.mockImplementationOnce(async (...args) => {
    await other.registry.put('first/1.0.0', {});
    return one.append(...args);
  });
  expect(await revisionsOf(chain(one.registry))).toEqual([2, 3, 4]);
  expect(one.batches()).toEqual([
    [1, 2, 3],
    [2, 3, 4],
  ]);
  await other.registry.engine.caughtUp();
  expect(other.registry.get('app')).toEqual({ n: 2 });
});
