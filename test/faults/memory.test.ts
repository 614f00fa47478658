// Running short of memory refuses one request. It never ends the process, or judges a proposal.
import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { describe, expect, it } from 'vitest';
import { serveProcess } from '../support/processes.js';
import { put, withProposals } from '../support/proposals.js';
import { sqlite } from '../support/stores.js';

const many = (count, make) => Array.from({ length: count }, (_, n) => make(n));
const MIB = 2 ** 20;

async function serveWithHeap(db, megabytes) {
  const env = { NODE_OPTIONS: `--max-old-space-size=${megabytes}`, STEMMA_ADMIN_TOKEN: 't' };
  const server = await serveProcess(db, { env });
  return { ...server, ...withProposals(server.as('t')) };
}

/** 300 platforms of 100 versions, all extending `core`, which has an overlay in each of 12 environments. */
async function serveWide(db, megabytes) {
  const server = await serveWithHeap(db, megabytes);
  const commit = async (changes) =>
    expect((await server.post('/api/-/commits', { changes })).status).toBe(200);
  await commit([put('core/1.0.0', { n: 0, at: 'base' })]);
  for (const tens of many(30, (n) => n))
    await commit(
      many(1000, (n) =>
        put(`app${tens * 10 + (n % 10)}/1.${Math.floor(n / 10)}.0`, { '@extends': 'core', own: n }),
      ),
    );
  for (const name of many(12, (n) => `env${n}`))
    await commit([
      { op: 'environment', name },
      { op: 'overlay', platform: 'core', environment: name, content: { at: name } },
    ]);
  return server;
}

const onCore = (n) => [put('core/1.0.0', { n, at: 'base' })];
const editApp = (server) => server.put('/api/app7/1.3.0', { '@extends': 'core', own: 'new' });

it('lists open proposals on a wide store, also after a restart', async () => {
  const db = await sqlite.locate();
  const server = await serveWide(db, 512);
  for (const n of many(10, (n) => n + 1))
    expect((await server.propose(`p${n}`, onCore(n))).status).toBe(201);
  expect((await editApp(server)).status).toBe(200);
  const issue = async (rights) => (await server.post('/api/-/tokens', rights)).body.token;
  const reader = await issue({ name: 'reader', read: '*' });
  const team = await issue({ name: 'team', write: ['app7'] });

  async function expectLists(api) {
    expect((await api.as(reader).get('/api/-/proposals')).body).toEqual([]);
    expect((await api.as(team).get('/api/-/proposals')).body).toHaveLength(10);
  }
  await expectLists(server);
  await server.stop();
  const again = await serveWithHeap(db, 512);
  await expectLists(again);
  for (const n of [1, 10]) {
    expect((await again.show(`p${n}`)).changedCount).toBe(13 * 30_001);
    expect((await again.read('app7@env3', `?proposal=p${n}`)).n).toBe(n);
  }
}, 600_000);

it('keeps a rollout on a wide store through edits that fit, and those that do not', async () => {
  const server = await serveWide(await sqlite.locate(), 300);
  await server.put('/api/solo/1.0.0', {});
  await server.put('/api/-/policies/solo', { platforms: ['solo'], approvals: 1 });
  await server.propose('p', onCore(1), { stages: [{ percent: 50 }, {}] });
  for (const stage of [0, 1]) expect((await server.advance('p', stage)).status).toBe(200);

  expect((await editApp(server)).body).toMatchObject({ changedCount: 13 });
  expect(await server.read('app7@env3', '?reader=r')).toMatchObject({ n: 1 });
  const overlays = many(12, (n) => ({
    op: 'overlay',
    platform: 'core',
    environment: `env${n}`,
    content: { at: 'elsewhere' },
  }));
  const large = await server.post('/api/-/commits', { changes: overlays });
  expect([200, 413]).toContain(large.status);
  expect((await server.get('/api/-/proposals')).body).toMatchObject([{ state: 'rolling' }]);
  expect((await server.abort('p')).body.state).toBe('aborted');
}, 600_000);

/** The share of its heap that a process has filled once its guarded tasks are refused. */
async function fillHeap(semiSpace, ...numbers) {
  const flags = ['--max-old-space-size=300', `--max-semi-space-size=${semiSpace}`];
  const args = [...flags, 'test/faults/fill-heap.js', ...numbers.map(String)];
  return Number((await promisify(execFile)(process.execPath, args)).stdout) / 300;
}

it('outlives one refusal after another in a heap that is too full to begin with', async () => {
  expect(await fillHeap(16, 245, Infinity, 8)).toBeGreaterThan(0.8);
});

// A young generation of 64 MiB is the default from Node 24 on, and a common setting before that.
describe.each([16, 40])('with --max-semi-space-size=%d', (semiSpace) => {
  it.each([
    ['one long task', 0, Infinity],
    ['one long task beside a large store', 170, Infinity],
    ['many short tasks in a row', 0, 200],
  ])('refuses %s while the heap still has room', async (_, store, pauses) => {
    const share = await fillHeap(semiSpace, store, pauses);
    expect(share).toBeGreaterThan(0.7);
    expect(share).toBeLessThan(0.8);
  });
});

describe.each([
  ['one long text', (n) => `{"text":"${String(n).padEnd(4 * MIB - 100, 'x')}"}`],
  ['many keys', (n) => `{${many(150_000, (key) => `"key${key}":"${n} ${key}"`)}}`],
])('documents of %s', (_, make) => {
  it('are refused while there is room to start again and to delete', async () => {
    const db = await sqlite.locate();
    const server = await serveWithHeap(db, 512);
    let saved = 0;
    let answer = null;
    do answer = await server.put(`/api/big${saved}/1.0.0`, make(saved));
    while (answer.status === 201 && ++saved < 200);
    expect(answer.body).toMatchObject({
      code: 'too_large',
      error: expect.stringMatching(/memory/),
    });
    expect(saved).toBeGreaterThan(10);
    expect((await server.put('/api/small/1.0.0', { n: 1 })).status).toBe(201);
    const [, used] = /^stemma_heap_used_ratio (.+)/m.exec((await server.get('/metrics')).text);
    expect(Number(used)).toBeGreaterThan(0.5);
    await server.stop();
    expect(await server.stderr).toContain('memory is running low');

    const again = await serveWithHeap(db, 512);
    for (const n of many(6, (each) => each))
      expect((await again.delete(`/api/big${n}`)).status).toBe(200);
    expect((await again.put('/api/next/1.0.0', make(0))).status).toBe(201);
  }, 600_000);
});
