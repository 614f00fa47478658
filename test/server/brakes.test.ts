import { request } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, it } from 'vitest';
import { changing } from '../../src/registry/commits/intents.js';
import { gate, gateBefore } from '../support/gates.js';
import { serve } from '../support/http.js';
import { put, withProposals } from '../support/proposals.js';
import { relayTo } from '../support/relay.js';
import { postgres } from '../support/stores.js';
import { eventually } from '../support/watch.js';

/** A server on which `p` is rolling out to everyone. */
async function serveRolling(options, terms = {}) {
  const api = withProposals(await serve({ 'app/1.0.0': { n: 1 } }, options));
  await api.propose('p', [put('app/1.0.0', { n: 2 })], { stages: [{}], ...terms });
  await api.advance('p', 0);
  return api;
}

const stateOn = async (api) => (await api.get('/api/-/proposals')).body[0].state;

/** A write that takes until its gate is opened. */
function slowWrite({ registry }, id, options) {
  const held = gate();
  const intent = changing(() => held.pass().then(() => put(id, new Map())));
  return { ...held, done: registry.engine.commit(intent, options) };
}

/** Sends what a reader sends when it will not have what it is served. */
async function refuse(api, reader) {
  const { etag } = (await api.get(`/api/app/latest/output?reader=${reader}`)).headers;
  return api.post('/api/app/latest/rejections', { reader, etag });
}

it.each([
  ['an abort', (api) => api.abort('p')],
  ['a refusal', (api) => refuse(api, 'phone')],
])('%s passes dry runs and writes, under way or waiting', async (_, stop) => {
  const api = await serveRolling({}, { abortAfter: 1 });
  const work = [
    slowWrite(api, 'tried/1.0.0', { dryRun: true }),
    slowWrite(api, 'first/1.0.0'),
    slowWrite(api, 'second/1.0.0'),
  ];
  await work[0].reached;
  const stopping = stop(api);
  try {
    await eventually(() => stateOn(api)).toBe('aborted');
  } finally {
    for (const { open } of work) open();
  }
  expect((await stopping).status).toBeLessThan(300);
  await Promise.all(work.map(({ done }) => done));
  expect(api.registry.list().map(({ name }) => name)).toEqual(['app', 'first', 'second']);
});

it('lets no write wait for a dry run', async () => {
  const api = await serve({});
  const trial = slowWrite(api, 'tried/1.0.0', { dryRun: true });
  await trial.reached;
  const writing = api.put('/api/app/1.0.0', {});
  await eventually(() => api.registry.revision)
    .toBe(1)
    .finally(trial.open);
  await Promise.all([trial.done, writing]);
});

it('aborts even if the caller has left', async () => {
  const api = await serveRolling();
  const held = gateBefore(api.registry.engine.store, 'status');
  const call = request(`${api.url}/api/-/proposals/p/abort`, { method: 'POST' });
  call.on('error', () => {}).end();
  await held.reached;
  call.destroy();
  await api.get('/healthz');
  held.open();
  await eventually(() => stateOn(api)).toBe('aborted');
});

it('lets no timed step pass an abort, though the step came first', async () => {
  const api = await serveRolling({}, { stages: [{ holdSeconds: 1 }] });
  const write = slowWrite(api, 'slow/1.0.0');
  await sleep(1500);
  const aborting = api.abort('p');
  await Promise.race([aborting, sleep(2000)]);
  write.open();
  expect((await aborting).body.state).toBe('aborted');
  await write.done;
  expect(await api.read('app', '?reader=r')).toEqual({ n: 1 });
});

it("makes another server's step wait for an abort that is still being planned", async () => {
  const db = await postgres.locate();
  const api = await serveRolling({ db });
  const other = withProposals(await serve({}, { db }));
  const held = gateBefore(api.registry.engine.store.log, 'append');
  const aborting = api.abort('p');
  await held.reached;
  const landing = other.advance('p', 1);
  await Promise.race([landing, sleep(1000)]);
  held.open();
  expect([(await aborting).status, (await landing).status]).toEqual([200, 409]);
});

it('lands nothing whose last refusal another server takes while the step is planned', async () => {
  const db = await postgres.locate();
  const api = await serveRolling({ db }, { abortAfter: 1 });
  const other = withProposals(await serve({}, { db }));
  const step = gateBefore(api.registry.engine.store.log, 'append');
  const landing = api.advance('p', 1);
  await step.reached;

  // As if that server had died between storing the refusal and aborting.
  const refusal = { reader: 'r', id: 'app/1.0.0', reason: '', time: new Date().toISOString() };
  await other.registry.engine.store.rejections.add('p', 3, refusal, 100);
  step.open();
  expect((await landing).body).toMatchObject({ code: 'rollout_conflict' });
  await eventually(() => stateOn(api)).toBe('aborted');
});

it('makes an abort that the database could not take, once that is back', async () => {
  const relay = await relayTo(await postgres.locate());
  const api = await serveRolling({ db: relay.url });
  relay.passes = (_text, _way, cut) => !cut();
  expect((await api.abort('p')).body).toMatchObject({
    error: expect.stringContaining('will abort it as soon as it can'),
    details: { outcome: 'unknown' },
  });
  relay.passes = () => true;
  await eventually(async () => (await api.advance('p', 1)).status).toBe(409);
  await eventually(() => stateOn(api)).toBe('aborted');
});

it('reports an abort that another server overtook while this one was cut off', async () => {
  const db = await postgres.locate();
  const relay = await relayTo(db);
  const api = await serveRolling({ db: relay.url });
  const faults = [];
  api.registry.engine.on('fault', (_, { message }) => faults.push(message));
  relay.passes = (_text, _way, cut) => !cut();
  expect((await api.abort('p')).body.error).toContain('call again, at another if you can');
  await withProposals(await serve({}, { db })).advance('p', 1);
  relay.passes = () => true;
  await eventually(() => faults).toContainEqual(
    expect.stringMatching(/^p landed.*revert revision 4/),
  );
});

it('gives its turn to a commit that keeps losing to another server', async () => {
  const db = await postgres.locate();
  const [slow, quick] = [await serve({}, { db }), await serve({}, { db })];
  const small = [];
  let tries = 0;
  await slow.registry.engine.commit(
    changing(async () => {
      // A small write comes during each of the first ten tries, and is stored unless it has to wait.
      if (++tries <= 10) small.push(quick.registry.put(`small${tries}/1.0.0`, {}));
      await Promise.all([sleep(150), Promise.race([small.at(-1), sleep(1000)])]);
      return put('base/1.0.0', new Map());
    }),
  );
  expect(tries).toBeLessThanOrEqual(3);
  await Promise.all(small);
  expect(quick.registry.revision).toBe(tries + 1);
});

it('does not wait for ever for the turn of a server that has died', async () => {
  const { registry } = await serve({}, { db: await postgres.locate() });
  await registry.engine.store.turns.claim('dead', false);
  expect((await registry.put('app/1.0.0', {})).revision).toBe(1);
});
