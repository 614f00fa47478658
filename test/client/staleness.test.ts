import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it, onTestFinished, vi } from 'vitest';
import { connect } from '../../src/client/node.js';
import { serve } from '../support/http.js';
import { connected } from '../support/live.js';
import { relayTo } from '../support/relay.js';
import { serveRewindable, serveWithLaggard } from '../support/rewinding.js';
import { scratch } from '../support/scratch.js';
import { postgres } from '../support/stores.js';
import { eventually } from '../support/watch.js';

const P = { 'p/1.0.0': { n: 1 } };
const newCopy = () => ({ cacheFile: join(scratch(), 'p.json') });
const valueIn = ({ cacheFile }) => JSON.parse(JSON.parse(readFileSync(cacheFile)).state.text);

it('says that it is behind a store that was put back, and follows it once it goes another way', async () => {
  const api = await serveRewindable(P);
  await api.copy();
  for (const n of [2, 3, 4, 'bad']) await api.put('/api/p/1.0.0', { n });
  const copy = newCopy();
  const { config, errors } = await connected(api.url, copy);

  await api.putBack();
  await eventually(() => errors).toContain('behind');
  expect(config.value).toEqual({ n: 'bad' });
  await api.put('/api/p/1.0.0', { n: 'fixed' });
  await eventually(() => [config.revision, valueIn(copy)]).toEqual([2, { n: 'fixed' }]);
});

it.each([2, 3])('saves what a rewound store serves, from a copy of revision %i', async (last) => {
  const api = await serveRewindable(P);
  await api.copy();
  for (let n = 2; n <= last; n++) await api.put('/api/p/1.0.0', { n });
  const copy = newCopy();
  await (await connected(api.url, copy)).config.close();
  await api.putBack();
  await api.put('/api/p/1.0.0', { n: 'fixed' });
  const { config } = await connected(api.url, copy);
  expect([config.value, valueIn(copy)]).toEqual([{ n: 'fixed' }, { n: 'fixed' }]);
});

it("does not take a lagging server for a rewound one because of the writer's clock", async () => {
  const { fresh, lagging } = await serveWithLaggard(P);
  vi.useFakeTimers({ toFake: ['Date'], now: Date.now() - 60_000 });
  onTestFinished(() => void vi.useRealTimers());
  await fresh.put('/api/p/1.0.0', { n: 2 });
  vi.useRealTimers();
  const balancer = await relayTo(fresh.url);
  const { config, errors } = await connected(balancer.url);
  balancer.target = lagging.url;
  balancer.cutAll();
  await eventually(() => errors).toContain('behind');
  expect(config.value).toEqual({ n: 2 });
});

it('starts from its copy if a lagging server lacks the platform, but not if it is deleted', async () => {
  const { fresh, lagging, catchUp } = await serveWithLaggard({ 'other/1.0.0': {} });
  await fresh.put('/api/p/1.0.0', { n: 1 });
  const [balancer, copy] = [await relayTo(fresh.url), newCopy()];
  await (await connected(balancer.url, copy)).config.close();
  balancer.target = lagging.url;
  balancer.cutAll();
  await eventually(() => fetch(`${balancer.url}/healthz`).then(({ ok }) => ok)).toBe(true);
  const { config, errors } = await connected(balancer.url, copy);
  expect([config.value, errors[0]]).toEqual([{ n: 1 }, 'behind']);

  await fresh.delete('/api/p');
  catchUp();
  await lagging.get('/api/schemas?minRevision=3');
  await expect(connected(balancer.url, copy)).rejects.toMatchObject({ status: 404 });
});

it('says so each time that it starts from the copy of another URL', async () => {
  const [one, other, copy] = [await serve(P), await serve(), newCopy()];
  await (await connected(one.url, copy)).config.close();
  await Promise.all([one.server.close(), other.server.close()]);
  for (const [url, isForeign] of [
    [other.url, true],
    [other.url, true],
    [`${one.url}/`, false],
  ]) {
    const { config, errors } = await connected(url, copy);
    await config.close();
    expect([config.value, errors.includes('copy_from_another_url')]).toEqual([{ n: 1 }, isForeign]);
  }
});

it.each([
  [undefined, 'url'],
  [{ reference: 'p' }, 'url'],
  [{ url: 'http://localhost:3000' }, 'reference'],
])('names the option that %j lacks', async (options, name) => {
  await expect(connect(options)).rejects.toMatchObject({
    name: 'ApiError',
    message: expect.stringContaining(`needs the option "${name}"`),
  });
});

it('says so when its server loses the database, and when it starts from such a server', async () => {
  const db = await relayTo(await postgres.locate());
  const api = await serve(P, { db: db.url });
  const { errors } = await connected(api.url);
  await eventually(async () => (await api.get('/metrics')).text).toContain('stemma_watchers 1');
  db.passes = (_text, _way, cut) => !cut();
  await eventually(() => errors).toContain('stale');
  expect((await connected(api.url)).errors).toContain('stale');
});
