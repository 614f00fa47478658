import { expect, it } from 'vitest';
import { serve } from '../support/http.js';
import { stemma } from '../support/processes.js';
import { eventually } from '../support/watch.js';

async function withListedVersion() {
  const api = await serve({ 'p/1.2.0+45': { n: 1 } });
  await api.post('/api/p/versions', { version: '1.2.0' });
  return api;
}

it('marks every read of a version that has no document', async () => {
  const api = await withListedVersion();
  const paths = ['', '/output', '/output', '/output?at=2', '/explain', '/annotated', '/dependents'];
  for (const [version, mark] of [['1.2.0', 'p/1.2.0'], ['1.2.0+45']]) {
    const responses = [
      await api.post(`/api/p/${version}/ofrep/v1/evaluate/flags`),
      await api.get(`/api/-/diff?from=p&to=p/${encodeURIComponent(version)}`),
      (await api.watch(`/api/p/${version}/watch`)).response,
    ];
    for (const path of paths) responses.push(await api.get(`/api/p/${version}${path}`));
    for (const { headers } of responses) expect(headers['stemma-unpublished']).toBe(mark);
  }
});

it('tells a watcher when it is published, even as {}', async () => {
  const api = await withListedVersion();
  const { events } = await api.watch('/api/p/1.2.0/watch');
  await api.put('/api/p/1.2.0', {});
  await eventually(() => events.map(({ published }) => published)).toEqual([false, undefined]);
});

it('says so on the command line', async () => {
  const { url } = await withListedVersion();
  expect(await stemma(['get', 'p/1.2.0', '--url', url])).toEqual({
    code: 0,
    stdout: '{}\n',
    stderr: 'warning: p/1.2.0 is listed, but has no document yet, so it reads as {}\n',
  });
});
