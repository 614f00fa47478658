import { join } from 'node:path';
import { expect, it } from 'vitest';
import { Api } from '../../src/client/api.js';
import { printJson } from '../../src/json/print.js';
import { serve } from '../support/http.js';
import { connected } from '../support/live.js';
import { relayTo } from '../support/relay.js';
import { scratch } from '../support/scratch.js';
import { eventually } from '../support/watch.js';
import { withCases } from '../support/with-cases.js';

const [DE, FR, US] = ['DE', 'FR', 'US'].map((country) => ({ country }));

/** `n` is `de` in Germany, `fr` in France, 7 for the reader `qa` elsewhere, and otherwise 0. */
const cases = (de, fr) => ({
  n: withCases(
    [
      [DE, de],
      [FR, fr],
      [{ reader: 'qa' }, 7],
    ],
    0,
  ),
});

async function serveCases() {
  const api = await serve();
  await api.put('/api/-/settings', { expressions: true, attributes: { country: 'text' } });
  await api.registry.put('p/1.0.0', cases(1, 2));
  return api;
}

const readersOf = async (api) => (await api.get('/api/-/readers')).body.readers;

it("gives the typed client's reads a context", async () => {
  const api = new Api((await serveCases()).url);
  const reads = [
    await api.output('p', { context: FR }),
    await api.document('p', { context: FR }),
    await api.annotated('p', [], undefined, undefined, { context: FR }),
  ];
  expect(reads.map(({ output }) => printJson(output))).toEqual(Array(3).fill('{"n":2}'));
  const [{ cases: all, case: winner }] = (await api.explain('p', { context: FR })).conditions;
  expect(printJson(all[winner].if)).toBe('{"country":"FR"}');
});

it('follows its own case, and then that of a new context', async () => {
  const api = await serveCases();
  const { config, seen, errors } = await connected(api.url, { context: DE });
  await api.registry.put('p/1.0.0', cases(1, 20));
  await api.registry.put('p/1.0.0', cases(10, 20));
  await eventually(() => seen).toEqual([10]);

  expect(await config.setContext(FR)).toBe(true);
  expect(config.value).toEqual({ n: 20 });
  await api.registry.put('p/1.0.0', cases(11, 20));
  await api.registry.put('p/1.0.0', cases(11, 21));
  await eventually(() => seen).toEqual([10, 20, 21]);

  // The last two have the same value.
  expect([await config.setContext({}), await config.setContext(US)]).toEqual([true, true]);
  expect(await Promise.all([config.setContext(FR), config.setContext(DE)])).toEqual([false, true]);
  expect([seen, errors]).toEqual([[10, 20, 21, 0, 11], []]);
  await expect(config.setContext('DE')).rejects.toThrow('a context must be an object');
  await config.close();
  expect(await config.setContext(FR)).toBe(false);
});

it('drops a value of the old context that was still being validated', async () => {
  const api = await serveCases();
  const waiting = [];
  const validate = ({ n }) => n === 10 && new Promise((resolve) => waiting.push(resolve));
  const { config, seen } = await connected(api.url, { context: DE, validate });
  await api.registry.put('p/1.0.0', cases(10, 2));
  await eventually(() => waiting).toHaveLength(1);
  await config.setContext(FR);
  waiting[0]();
  await api.registry.put('p/1.0.0', cases(10, 3));
  await eventually(() => seen).toEqual([2, 3]);
});

it('says so if the server is away, and takes the new context once it is back', async () => {
  const relay = await relayTo((await serveCases()).url);
  const { config, seen, errors } = await connected(relay.url, { context: DE });
  relay.passes = (_text, _way, cut) => void cut();
  expect(await config.setContext(FR)).toBe(false);
  expect([config.value, errors[0]]).toEqual([{ n: 1 }, 'unreachable']);
  relay.passes = () => true;
  await eventually(() => seen).toEqual([2]);
});

it('stays one live reader, and reports on the value of its new context', async () => {
  const api = await serveCases();
  const validate = ({ n }) => {
    if (n === 0) throw new Error('no zero');
  };
  const { config } = await connected(api.url, { context: DE, reader: 'r', settleMs: 0, validate });
  for (const [context, isTaken, state] of [
    [FR, true, 'applied'],
    [US, false, 'refused'],
    [DE, true, 'applied'],
  ]) {
    expect(await config.setContext(context)).toBe(isTaken);
    const { etag } = (await api.get(`/api/p/latest/output?ctx.country=${context.country}`)).headers;
    await eventually(() => readersOf(api)).toMatchObject([
      { etag, state, live: true, behind: !isTaken },
    ]);
  }
});

it("goes to the store's value for its new context and name, if it refuses the candidate's", async () => {
  const api = await serveCases();
  const content = { n: withCases([[DE, 1]], -1) };
  await api.put('/api/-/proposals/bad', {
    changes: [{ op: 'put', platform: 'p', version: '1.0.0', content }],
    stages: [{ readers: ['qa'] }],
  });
  await api.post('/api/-/proposals/bad/advance', { stage: 0 });
  const validate = ({ n }) => {
    if (n < 0) throw new Error('negative');
  };
  const { config, seen } = await connected(api.url, { context: DE, reader: 'qa', validate });
  expect([await config.setContext(FR), await config.setContext(US)]).toEqual([true, true]);
  expect(seen).toEqual([2, 7]);
  await eventually(() => readersOf(api)).toMatchObject([{ state: 'refused', proposal: 'bad' }]);
});

it('starts from a copy only in the context, and as the reader, that it was made for', async () => {
  const api = await serveCases();
  await api.registry.put('plain/1.0.0', { n: 5 });
  const [cacheFile, plainFile] = ['a', 'b'].map((name) => join(scratch(), name));
  const plain = { reference: 'plain', cacheFile: plainFile };
  await (await connected(api.url, { ...plain, reader: 'old' })).config.close();
  const { config, seen } = await connected(api.url, { context: DE, reader: 'qa', cacheFile });
  await config.setContext({ country: 'US', version: '1.0.0' });
  await api.registry.put('p/1.0.0', { n: withCases([[{ reader: 'qa' }, 8]]) });
  await eventually(() => seen).toEqual([7, 8]);
  await config.close();
  await api.server.close();

  const start = (options) =>
    connected(api.url, { cacheFile, ...options }).then(
      (started) => started.config.value.n,
      ({ code }) => code,
    );
  const context = { version: '1.0.0', country: 'US' };
  for (const other of [
    { context: DE, reader: 'qa' },
    { reader: 'qa' },
    { context, reader: 'r' },
    { context },
  ])
    expect(await start(other)).toBe('unreachable');
  expect(await start({ context, reader: 'qa' })).toBe(8);
  expect(await start({ ...plain, reader: 'new' })).toBe(5);
  expect(await start({ ...plain, context })).toBe('unreachable');
});
