import { describe, expect, it } from 'vitest';
import { serveRewindable, serveWithLaggard } from '../support/rewinding.js';
import { eventually } from '../support/watch.js';

const P = { 'p/1.0.0': { n: 1 } };
const idOf = ({ lines }) => lines.findLast((line) => line.startsWith('id: '))?.slice(4);
const revisionsIn = ({ events }) => events.flatMap(({ revision }) => revision ?? []);

describe.each(['/api/p/latest/watch', '/api/-/watch'])('reconnecting to %s', (path) => {
  it('waits for a lagging server, and never goes back', async () => {
    const { fresh, lagging, catchUp } = await serveWithLaggard(P);
    await fresh.put('/api/p/1.0.0', { n: 2 });
    const first = await fresh.watch(path);
    await eventually(() => idOf(first)).toBeDefined();

    const streams = [
      await lagging.watch(path, { 'last-event-id': idOf(first) }),
      await lagging.watch(path, { 'last-event-id': '2' }),
    ];
    for (const { lines } of streams) await eventually(() => lines[0]).toBe('event: behind');
    catchUp();
    for (const stream of streams) await eventually(() => revisionsIn(stream)).toEqual([2]);
  });

  it('follows a store that went another way', async () => {
    const api = await serveRewindable(P);
    await api.copy();
    for (const n of [2, 3]) await api.put('/api/p/1.0.0', { n });
    const { headers } = await api.get('/api/p/latest');
    await api.putBack();
    const stream = await api.watch(path, { 'last-event-id': headers['stemma-position'] });
    await api.put('/api/p/1.0.0', { n: 'fixed' });
    await eventually(() => revisionsIn(stream)).toEqual([2]);
  });
});

it('says where a position stands', async () => {
  const api = await serveRewindable(P);
  const positionNow = async () => (await api.get('/api/p/latest')).headers['stemma-position'];
  const checkPosition = async (since) =>
    (await api.get(`/api/schemas?since=${since}`)).headers['stemma-since'];
  const kept = await positionNow();
  await api.copy();
  const lost = (await api.put('/api/p/1.0.0', { n: 2 })).headers['stemma-position'];
  await api.putBack();
  expect([await checkPosition(kept), await checkPosition(lost)]).toEqual(['reached', 'ahead']);
  for (const n of [3, 4]) {
    await api.put('/api/p/1.0.0', { n });
    expect([await checkPosition(kept), await checkPosition(lost)]).toEqual([
      'reached',
      'elsewhere',
    ]);
  }
  expect((await api.get('/api/schemas?since=5')).body.error).toContain('not a position');
});

it('makes a read of flags wait for the revision that prompted it', async () => {
  const { fresh, lagging, catchUp } = await serveWithLaggard(P);
  const { headers } = await fresh.put('/api/p/1.0.0', { n: 2 });
  const query = `flagConfigEtag=${headers['stemma-position']}`;
  const read = lagging.post(`/api/p/latest/ofrep/v1/evaluate/flags?${query}`);
  await lagging.get('/healthz');
  catchUp();
  expect((await read).body.flags[0].value).toBe(2);
});
