import { expect, it } from 'vitest';
import { serve } from '../support/http.js';
import { put, serveForProposals } from '../support/proposals.js';

const CHANGE = [put('core/1.0.0', { n: 2 })];

async function statusesOf(count, call) {
  const statuses = [];
  while (statuses.length < count) statuses.push((await call()).status);
  return statuses;
}

it('never limits an abort or a refusal', async () => {
  const { issue } = await serveForProposals({ writeLimit: 2 });
  const ana = await issue('ana');
  await ana.propose('p', CHANGE, { stages: [{}] });
  await ana.advance('p', 0);
  expect((await ana.put('/api/solo/1.0.0', {})).status).toBe(429);

  const refuse = () => ana.post('/api/app/latest/rejections', { reader: 'r', etag: 'x' });
  expect(await statusesOf(3, refuse)).toEqual([202, 202, 202]);
  expect(await statusesOf(3, () => ana.abort('p'))).toEqual([200, 200, 200]);
});

it.each([
  ['a preview', (api) => api.post('/api/app/latest/preview', { changes: CHANGE })],
  ['a look at a proposal', (api) => api.get('/api/-/proposals/p')],
  ['a read of a candidate', (api) => api.get('/api/app/latest/output?proposal=p')],
])('counts %s against the write limit', async (_, call) => {
  const { issue, registry } = await serveForProposals({ writeLimit: 2 });
  await registry.propose('p', CHANGE);
  const ana = await issue('ana');
  expect(await statusesOf(3, () => call(ana))).toEqual([200, 200, 429]);
  expect((await ana.get('/api/-/proposals')).status).toBe(200);
  expect((await ana.post('/api/app/latest/ofrep/v1/evaluate/flags', {})).status).toBe(200);
});

it('takes no refusal and no abort from a page of another origin', async () => {
  const api = await serve({ 'app/1.0.0': {} });
  const foreign = { origin: 'https://elsewhere.example' };
  const refusal = { reader: 'r', etag: 'x' };
  expect((await api.post('/api/app/latest/rejections', refusal, foreign)).status).toBe(403);
  expect((await api.post('/api/-/proposals/p/abort', undefined, foreign)).status).toBe(403);
  expect((await api.post('/api/app/latest/rejections', refusal)).status).toBe(202);
});
