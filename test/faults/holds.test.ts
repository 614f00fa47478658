// Time held is time in which readers could have objected.
import { copyFileSync, existsSync, rmSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { openRegistry } from '../../src/index.js';
import { gate } from '../support/gates.js';
import { serve } from '../support/http.js';
import { connected } from '../support/live.js';
import { freePort } from '../support/ports.js';
import { serveProcess, stemma } from '../support/processes.js';
import { put, withProposals } from '../support/proposals.js';
import { relayTo } from '../support/relay.js';
import { postgres, sqlite } from '../support/stores.js';
import { eventually } from '../support/watch.js';

const HOLD_MS = 2000;

async function startStage(server, terms) {
  const api = withProposals(server);
  const stages = [{ holdSeconds: HOLD_MS / 1000 }];
  await api.propose('bad', [put('p/1.0.0', { n: -1 })], { stages, ...terms });
  await api.advance('bad', 0);
}

const listedOn = async (api) => (await api.get('/api/-/proposals')).body[0];

async function endOn(api) {
  await eventually(async () => (await listedOn(api)).state).not.toBe('rolling');
  return (await listedOn(api)).state;
}

/** Five clients that will refuse the candidate once the gate is opened. */
async function doubters(url) {
  const held = gate();
  async function validate({ n }) {
    if (n > 0) return;
    await held.pass();
    throw new Error('n is negative');
  }
  for (const reader of 'abcde') await connected(url, { reader, validate });
  return held;
}

it('aborts what readers refused while the database was away', async () => {
  const relay = await relayTo(await postgres.locate());
  const api = await serve({ 'p/1.0.0': { n: 1 } }, { db: relay.url });
  const readers = await doubters(api.url);
  await startStage(api, { abortAfter: 2 });
  await readers.reached;
  relay.passes = (_text, _way, cut) => !cut();
  readers.open();
  await sleep(12_000);
  relay.passes = () => true;
  expect(await endOn(api)).toBe('aborted');
});

it('aborts what readers refused while the server was dead', async () => {
  const [db, port] = [await sqlite.locate(), await freePort()];
  const server = await serveProcess(db, { port });
  await server.put('/api/p/1.0.0', { n: 1 });
  const readers = await doubters(server.url);
  await startStage(server, { abortAfter: 2 });
  await readers.reached;
  await server.stop('SIGKILL');
  readers.open();
  await sleep(HOLD_MS * 2);
  expect(await endOn(await serveProcess(db, { port }))).toBe('aborted');
});

it('repeats a refusal until it is taken', async () => {
  const api = await serve({ 'p/1.0.0': { n: 1 } });
  const add = vi.spyOn(api.registry.engine.store.rejections, 'add');
  for (const _ of [1, 2, 3, 4]) add.mockRejectedValueOnce(new Error('no room'));
  const validate = ({ n }) => expect(n).toBe(1);
  await connected(api.url, { reader: 'r', validate });
  await startStage(api, { stages: [{}], abortAfter: 1 });
  expect(await endOn(api)).toBe('aborted');
});

it('counts no time for a library once a server has, and says when the stage will end', async () => {
  const db = await postgres.locate();
  const library = await openRegistry({ db });
  onTestFinished(() => library.close());
  const api = await serve({ 'p/1.0.0': { n: 1 } }, { db });
  await startStage(api, { stages: [{ holdSeconds: 4 }] });
  const planned = Date.parse((await listedOn(api)).holdEndsAt);
  await sleep(2000);
  await api.server.close();
  await sleep(3500);
  expect(await library.proposals()).toMatchObject([{ state: 'rolling' }]);

  const again = await serve({}, { db });
  expect(Date.parse((await listedOn(again)).holdEndsAt)).toBeGreaterThan(planned + 5000);
  expect(await endOn(again)).toBe('landed');
});

describe('a copy that is put back, from before an abort', () => {
  function copy(from, to) {
    for (const ending of ['', '-wal']) {
      rmSync(to + ending, { force: true });
      if (existsSync(from + ending)) copyFileSync(from + ending, to + ending);
    }
  }

  /** Gives the server on the copy, and the position that the abort had. */
  async function putBack(meanwhile = async () => {}) {
    const [db, port] = [await sqlite.locate(), await freePort()];
    const api = await serve({ 'p/1.0.0': { n: 1 } }, { db, port });
    await meanwhile(api);
    await startStage(api);
    copy(db, `${db}.copy`);
    const { headers, body } = await withProposals(api).abort('bad');
    await sleep(HOLD_MS + 500);
    await api.server.close();
    await api.registry.close();
    copy(`${db}.copy`, db);
    const seen = { position: headers['stemma-position'], revision: body.revision };
    return { db, api: await serve({}, { db, port }), seen };
  }

  const isWaiting = async (api) => {
    const { state, holdEndsAt, holdStopped = '' } = await listedOn(api);
    return state === 'rolling' && !holdEndsAt && holdStopped.includes('this store lacks');
  };

  it('waits for a person once a client has come back, also after a restart', async () => {
    const { db, api } = await putBack(({ url }) => connected(url, { reader: 'r' }));
    await eventually(() => isWaiting(api)).toBe(true);
    await api.server.close();
    await api.registry.close();
    const again = await serve({}, { db });
    expect(await isWaiting(again)).toBe(true);
    await sleep(5000 + HOLD_MS + 1000);
    expect(await isWaiting(again)).toBe(true);
    expect((await withProposals(again).advance('bad', 1)).body.state).toBe('landed');
  });

  it.each([
    ['since', (api, { position }) => api.get(`/api/p/latest?since=${position}`)],
    ['minRevision', (api, { revision }) => api.get(`/api/p/latest?minRevision=${revision}`)],
    [
      'Last-Event-ID',
      (api, { position }) => api.watch('/api/p/latest/watch', { 'last-event-id': position }),
    ],
    [
      'baseRevision',
      (api, { revision }) =>
        api.post('/api/-/commits', { changes: [put('q/1.0.0', {})], baseRevision: revision }),
    ],
    [
      'since, when the copy has a commit of its own there',
      async (api, { position }) => {
        await api.put('/api/q/1.0.0', {});
        await api.get(`/api/p/latest?since=${position}`);
      },
    ],
  ])('waits once a caller shows what it lacks, by %s', async (_, show) => {
    const { api, seen } = await putBack();
    expect(await isWaiting(api)).toBe(false);
    await show(api, seen);
    expect(await isWaiting(api)).toBe(true);
  });
});

it('is not held up by a position that the store has, or that a stranger shows', async () => {
  const api = await serve({ 'p/1.0.0': { n: 1 } }, { adminToken: 'a', public: ['p'] });
  const position = (await api.get('/api/p/latest')).headers['stemma-position'];
  await startStage(api);
  await api.get(`/api/p/latest?since=${position}`);
  await api.watch('/api/p/latest/watch', { 'last-event-id': '3' });
  await api.put('/api/q/1.0.0', {});
  await api.watch('/api/p/latest/watch', { 'last-event-id': '3' });
  const forged = position.replace(/^\d+-\w+/, `9-${(Date.now() + 9000).toString(36)}`);
  await api.as(undefined).get(`/api/p/latest/output?since=${forged}`);
  expect(await endOn(api)).toBe('landed');
});

it('names the rollouts that a restore brings back', async () => {
  const api = await serve({ 'p/1.0.0': { n: 1 } });
  await startStage(api, { stages: [{ holdSeconds: 600 }] });
  await withProposals(api).propose('idle', [put('q/1.0.0', {})]);
  const file = `${await sqlite.locate()}.backup`;
  await stemma(['backup', file, '--url', api.url]);

  const { stderr } = await stemma(['restore', file, '--db', await sqlite.locate()]);
  expect(stderr).toMatch(/bad is rolling again, at stage 1 of 1.*abort it/);
  expect(stderr).not.toContain('idle');
  const { stdout } = await stemma(['restore', file, '--db', await sqlite.locate(), '--json']);
  expect(JSON.parse(stdout)).toEqual({ revision: 4, rolling: ['bad'] });
});
