import { expect, it, onTestFinished, vi } from 'vitest';
import { serve } from '../support/http.js';
import { eventually } from '../support/watch.js';

const DOCUMENTS = {
  'core/1.0.0': { a: 1, b: 1 },
  'app/1.0.0': { '@extends': 'core/^1.0.0', b: 0 },
};

it('sends the state at once, then whenever the output or the selection changes', async () => {
  const api = await serve(DOCUMENTS);
  const stream = await api.watch('/api/app/1.5/watch?match=floor');
  const { etag } = (await api.get('/api/app/latest/output')).headers;
  expect(stream.response.headers).toMatchObject({
    'content-type': 'text/event-stream',
    'x-accel-buffering': 'no',
  });

  await api.put('/api/core/1.0.0', { a: 1, b: 2 });
  await api.put('/api/app/1.0.0', { b: 0, '@extends': 'core/1' });
  await api.put('/api/core/1.1.0', { a: 2, b: 2 });
  await api.put('/api/app/1.2.0', { a: 2, b: 0 });
  await api.put('/api/app/2.0.0', {});
  await api.put('/api/-/recalls/r', { platform: 'app', affected_versions: ['1.2.0'], reason: '' });
  await api.delete('/api/app');

  await eventually(() => stream.ended).toBe(true);
  expect(stream.lines[0]).toBe('event: output');
  expect(stream.events[0]).toEqual({ id: 'app/1.0.0', revision: 2, etag, output: { a: 1, b: 0 } });
  expect(
    stream.events.slice(1).map(({ id, revision, output }) => [id, revision, output.a]),
  ).toEqual([
    ['app/1.0.0', 5, 2],
    ['app/1.2.0', 6, 2],
    ['app/1.0.0', 8, 2],
  ]);
  expect((await api.get('/api/app/latest/watch')).body.code).toBe('not_found');
});

it('lets a stalled reader skip states, but gives it the last', async () => {
  const api = await serve({ 'p/1.0.0': { n: 0 } });
  const stream = await api.watch('/api/p/latest/watch');
  await eventually(() => stream.events).toHaveLength(1);
  stream.response.pause();
  for (let n = 1; n <= 60; n++) await api.put('/api/p/1.0.0', { n, pad: 'x'.repeat(1e6) });

  stream.response.resume();
  await eventually(() => stream.events.at(-1).output.n).toBe(60);
  const seen = stream.events.map(({ output }) => output.n);
  expect(seen).toEqual(seen.toSorted((a, b) => a - b));
  expect(seen.length).toBeLessThan(30);
});

it('sends heartbeats, forgets who leaves, and ends streams when it stops', async () => {
  vi.useFakeTimers({ toFake: ['setInterval', 'clearInterval'] });
  onTestFinished(() => void vi.useRealTimers());
  const api = await serve(DOCUMENTS);
  const [leaving, staying] = [
    await api.watch('/api/app/1/watch'),
    await api.watch('/api/app/1/watch'),
  ];
  vi.advanceTimersByTime(15_000);
  await eventually(() => staying.lines).toContain(':');

  leaving.response.destroy();
  await eventually(async () => (await api.get('/metrics')).text).toContain('stemma_watchers 1\n');
  await api.server.close();
  await eventually(() => staying.response.complete).toBe(true);
});

it('drops a watcher that takes nothing for five heartbeats', async () => {
  vi.useFakeTimers({ toFake: ['setInterval', 'clearInterval'] });
  onTestFinished(() => void vi.useRealTimers());
  const api = await serve({ 'p/1.0.0': { n: 0 } });
  (await api.watch('/api/p/latest/watch')).response.pause();
  for (let n = 1; n <= 8; n++) await api.put('/api/p/1.0.0', { n, pad: 'x'.repeat(4e6) });
  const metrics = async () => (await api.get('/metrics')).text;
  vi.advanceTimersByTime(4 * 15_000);
  expect(await metrics()).toContain('stemma_watchers 1\n');
  vi.advanceTimersByTime(15_000);
  await eventually(metrics).toContain('stemma_watchers 0\n');
});

it('waits for minRevision, and gives up on one that does not come', async () => {
  const api = await serve(DOCUMENTS);
  const [soon, never] = [3, 4].map((revision) =>
    api.get(`/api/app/latest/output?minRevision=${revision}`),
  );
  await api.put('/api/core/1.0.0', { a: 2 });
  expect((await soon).body.a).toBe(2);
  expect((await never).status).toBe(503);
  expect((await api.get('/api/schemas?minRevision=soon')).status).toBe(400);
});

it('counts requests by route, naming no platform', async () => {
  const api = await serve(DOCUMENTS);
  for (const selector of ['1', '1', '1', '2']) await api.get(`/api/app/${selector}/output`);
  await api.put('/api/app/2.0.0', {});
  await api.get('/metrics');
  const { text } = await api.get('/metrics');
  expect(text).toContain(
    'stemma_http_requests_total{method="GET",route="/api/:platform/:selector/output",status="200"} 3\n',
  );
  expect(text).toContain('stemma_commit_duration_seconds_count 1\n');
  expect(text).toContain('stemma_revision 3\n');
  expect(text).toContain('process_resident_memory_bytes');
});
