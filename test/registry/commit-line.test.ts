import fc from 'fast-check';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { openRegistry, printJson } from '../../src/index.js';
import { changing } from '../../src/registry/commits/intents.js';
import { puts } from '../support/core.js';
import { histories } from '../support/generate.js';
import { postgres, STORES } from '../support/stores.js';

async function open(db) {
  const registry = await openRegistry({ db });
  onTestFinished(() => registry.close());
  return registry;
}

const outcomeOf = (commit) => commit.catch(({ code, message }) => ({ code, message }));
const revisionsOf = async (commits) =>
  (await Promise.allSettled(commits)).map(
    ({ value, reason }) =>
      value?.revision ?? value?.after.revision ?? reason.code ?? reason.message,
  );

async function stateOf(registry) {
  const ids = registry.list().flatMap(({ name, versions }) => versions.map((v) => `${name}/${v}`));
  return Promise.all(
    ids.map(async (id) => [
      id,
      await outcomeOf((async () => printJson(registry.read(id).output))()),
      (await registry.history(id)).map(({ revision }) => revision),
    ]),
  );
}

it('gives commits that come at once the results that they get one by one', async () => {
  await fc.assert(
    fc.asyncProperty(histories(12), async (commits) => {
      const [together, apart] = await Promise.all([open(':memory:'), open(':memory:')]);
      const expected = [];
      for (const changes of commits) expected.push(await outcomeOf(apart.commit(changes)));
      const results = await Promise.all(commits.map((each) => outcomeOf(together.commit(each))));
      expect(results).toEqual(expected);
      expect(await stateOf(together)).toEqual(await stateOf(apart));
      await Promise.all([together.close(), apart.close()]);
    }),
    { numRuns: 12 },
  );
});

describe.each(STORES)('on $name', ({ locate }) => {
  it('stores them in the order in which they came, each as a revision of its own', async () => {
    const db = await locate();
    const registry = await open(db);
    expect(
      await revisionsOf([
        registry.put('core/1.0.0', { n: 1 }, { author: 'a' }),
        registry.put('app/1.0.0', { '@extends': 'none' }),
        registry.put('app/1.0.0', { '@extends': 'core' }, { dryRun: true }),
        registry.put('app/1.0.0', { '@extends': 'core' }, { author: 'b' }),
        registry.put('core/1.0.0', { n: 2 }, { author: 'c' }),
      ]),
    ).toEqual([1, 'unresolved_reference', expect.any(Number), 2, 3]);
    await registry.close();

    const reopened = await open(db);
    expect(reopened.get('app')).toEqual({ n: 2 });
    expect(await reopened.history('app/1.0.0')).toMatchObject([
      { revision: 3, author: 'c' },
      { revision: 2, author: 'b' },
    ]);
  });

  it('opens again with long and short documents alike', async () => {
    const db = await locate();
    const registry = await open(db);
    const contentOf = (n) => ({ text: 'é'.repeat(n % 3 ? 40_000 + n : n) });
    const names = Array.from({ length: 12 }, (_, n) => `p${n}`);
    await Promise.all(names.map((name, n) => registry.put(`${name}/1.0.0`, contentOf(n))));
    await registry.close();
    const reopened = await open(db);
    expect(names.map((name) => reopened.get(name))).toEqual(names.map((_, n) => contentOf(n)));
  });

  it('plans none on top of one whose write has failed', async () => {
    const registry = await open(await locate());
    vi.spyOn(registry.engine.store.log, 'append').mockRejectedValueOnce(new Error('no room'));
    expect(
      await revisionsOf([
        registry.put('core/1.0.0', {}),
        registry.put('app/1.0.0', { '@extends': 'core' }),
        registry.put('web/1.0.0', {}),
      ]),
    ).toEqual(['no room', 'unresolved_reference', 1]);
  });
});

it('drops one whose sender leaves while it is planned', async () => {
  const registry = await open(':memory:');
  let hasLeft = false;
  const leaving = changing(() => {
    hasLeft = true;
    return puts({ 'core/1.0.0': {} });
  });
  function requireWanted() {
    if (hasLeft) throw new Error('left');
  }
  expect(
    await revisionsOf([
      registry.engine.commit(leaving, {}, { requireWanted }),
      registry.put('app/1.0.0', { '@extends': 'core' }),
      registry.put('web/1.0.0', {}),
    ]),
  ).toEqual(['left', 'unresolved_reference', 1]);
});

it('checks a base revision against a commit that came just before', async () => {
  const registry = await open(':memory:');
  await registry.put('core/1.0.0', { n: 0 });
  expect(
    await revisionsOf([
      registry.put('core/1.0.0', { n: 1 }),
      registry.put('core/1.0.0', { n: 2 }, { baseRevision: 1 }),
    ]),
  ).toEqual([2, 'revision_conflict']);
});

it('plans one again if another server commits first', async () => {
  const db = await postgres.locate();
  const [one, other] = [await open(db), await open(db)];
  let race = null;
  expect(
    await revisionsOf([
      one.put('a/1.0.0', {}),
      one.engine.commit(
        changing(async () => {
          race ??= other.put('b/1.0.0', {});
          await race;
          return puts({ 'c/1.0.0': {} });
        }),
      ),
    ]),
  ).toEqual([1, 3]);
  expect(one.list().map(({ name }) => name)).toEqual(['a', 'b', 'c']);
});
