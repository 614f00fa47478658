import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { serve } from '../support/http.js';
import { connected } from '../support/live.js';
import { put } from '../support/proposals.js';
import { scratch } from '../support/scratch.js';
import { eventually } from '../support/watch.js';

function validate({ n }) {
  if (n < 0) throw Object.assign(new Error('n is negative'), { code: 'negative' });
}

it('keeps its last good value and copy, starts without its reader, and so aborts the rollout', async () => {
  const { url, registry } = await serve({ 'p/1.0.0': { n: 1 } });
  const cacheFile = join(scratch(), 'copy');
  const running = await connected(url, { reader: 'running', validate, cacheFile });
  const trusting = await connected(url, { reader: 'trusting' });
  await registry.propose('bad', [put('p/1.0.0', { n: -1 })], { stages: [{}], abortAfter: 3 });
  await registry.advance('bad', 0);
  await eventually(async () => (await registry.proposal('bad')).rejections).toMatchObject([
    { reader: 'running', reason: 'n is negative' },
  ]);
  await eventually(() => trusting.seen).toEqual([-1]);
  expect([
    running.config.value,
    running.errors,
    readFileSync(cacheFile, 'utf8').includes('"n\\":1'),
  ]).toEqual([{ n: 1 }, ['negative'], true]);

  for (const options of [
    { reader: 'copied', cacheFile },
    { reader: 'new', validate: async (value) => validate(value) },
  ])
    expect((await connected(url, { validate, ...options })).config.value).toEqual({ n: 1 });
  expect((await registry.proposal('bad')).state).toBe('aborted');
  await eventually(() => trusting.seen).toEqual([-1, 1]);

  await registry.put('p/1.0.0', { n: 2 });
  await eventually(() => running.seen).toEqual([2]);
});

it('gives up if nothing that it is served will do', async () => {
  const { url } = await serve({ 'p/1.0.0': { n: -1 } });
  for (const reader of ['named', undefined])
    await expect(connected(url, { reader, validate })).rejects.toThrow('n is negative');
  await expect(connected(url, { reader: '' })).rejects.toThrow('"reader" must be');
});
