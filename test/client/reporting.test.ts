import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { serve } from '../support/http.js';
import { connected } from '../support/live.js';
import { put } from '../support/proposals.js';
import { listed, standing } from '../support/readers.js';
import { relayTo } from '../support/relay.js';
import { scratch } from '../support/scratch.js';
import { eventually } from '../support/watch.js';

const P = { 'p/1.0.0': { n: 1 } };

function validate({ n }) {
  if (n < 0) throw new Error('n is negative');
}

it('reports what it has applied and refused, and that it leaves', async () => {
  const api = await serve(P);
  const quick = await connected(api.url, { reader: 'quick', settleMs: 0, validate });
  await connected(api.url, { reader: 'slow', settleMs: 1e6 });
  await eventually(() => standing(api)).toEqual(['quick applied current', 'slow sent settling']);
  await api.registry.put('p/1.0.0', { n: -1 });
  await eventually(() => listed(api)).toMatchObject([
    { status: 'refusing', reason: 'n is negative' },
    {},
  ]);
  await api.registry.put('p/1.0.0', { n: 1 });
  await eventually(() => standing(api)).toEqual(['quick applied current', 'slow sent settling']);
  await quick.config.close();
  expect([await standing(api), quick.seen]).toEqual([
    ['quick left gone', 'slow sent settling'],
    [],
  ]);
});

it('repeats a report until it is taken, and again at a server that has lost it', async () => {
  const first = await serve(P);
  const relay = await relayTo(first.url);
  let tries = 0;
  relay.passes = (text, _way, cut) => !text.includes('/reports') || ++tries > 3 || !cut();
  await connected(relay.url, { reader: 'web', settleMs: 0 });
  await eventually(() => standing(first)).toEqual(['web applied current']);

  const second = await serve(P);
  relay.target = second.url;
  relay.cutAll();
  await eventually(() => standing(second)).toEqual(['web applied current']);
});

it('sends no report where it is not listed', async () => {
  const api = await serve(P, { adminToken: 'key', public: ['p'] });
  const { config, errors, seen } = await connected(api.url, { reader: 'phone', settleMs: 0 });
  await api.registry.put('p/1.0.0', { n: 2 });
  await eventually(() => seen).toEqual([2]);
  await config.close();
  expect([errors, (await api.get('/metrics')).text.includes('/reports')]).toEqual([[], false]);
});

it('keeps a candidate that is on trial out of its cache, until it has settled', async () => {
  const { url, registry } = await serve(P);
  const folder = scratch();
  const cached = (name) =>
    JSON.parse(JSON.parse(readFileSync(join(folder, name), 'utf8')).state.text).n;
  const start = (reader, settleMs) =>
    connected(url, { reader, settleMs, cacheFile: join(folder, reader) });
  const [slow] = [await start('slow', 1e6), await start('quick', 0)];
  await registry.propose('p', [put('p/1.0.0', { n: 2 })], { stages: [{}], abortAfter: 1 });
  await registry.advance('p', 0);
  await eventually(() => [slow.seen, cached('quick')]).toEqual([[2], 2]);
  const late = await start('late', 1e6);
  await Promise.all([slow.config.close(), late.config.close()]);
  expect([late.config.value, cached('slow'), existsSync(join(folder, 'late'))]).toEqual([
    { n: 2 },
    1,
    false,
  ]);
});

it('refuses a time that is none', async () => {
  for (const settleMs of [-1, '5', Number.NaN, 2 ** 31])
    await expect(connected('http://127.0.0.1:1', { settleMs })).rejects.toThrow(
      '"settleMs" must be',
    );
});
