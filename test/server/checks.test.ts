import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { restoreBackup } from '../../src/index.js';
import { serve } from '../support/http.js';
import { freePort } from '../support/ports.js';
import { startPrometheus, startTarget } from '../support/prometheus.js';
import { put, serveForProposals, withProposals } from '../support/proposals.js';
import { scratch } from '../support/scratch.js';
import { postgres, STORES } from '../support/stores.js';
import { eventually } from '../support/watch.js';

const PRIVATE = { checksAllowPrivate: true };
const CHANGE = [put('core/1.0.0', { n: 2 })];

async function tryOut(api, terms) {
  expect((await api.put('/api/-/checks/c', terms)).status).toBeLessThan(300);
  return (await api.post('/api/-/checks/c/try')).body;
}

const unknown = (words) => ({ result: 'unknown', error: expect.stringContaining(words) });

it('judges what a real Prometheus answers', async (context) => {
  const [url, api] = [await startPrometheus(context), await serve({}, PRIVATE)];
  const two = (a, b) => `label_replace(vector(${a}), "x", "a", "", "") or vector(${b})`;
  for (const [query, bounds, answer] of [
    ['vector(0.01)', { max: 0.01 }, { result: 'pass', value: 0.01 }],
    ['1 + 1', { min: 3 }, { result: 'fail', value: 2 }],
    ['vector(7)', {}, { result: 'pass', value: 7 }],
    [two(1, 4), { min: 0, max: 4.5 }, { result: 'pass', value: 4 }],
    [two(1, 9), { max: 5 }, { result: 'fail', value: 9 }],
    [two('NaN', 9), { max: 5 }, { result: 'fail', value: 9 }],
    [two('NaN', 1), { max: 5 }, unknown('NaN')],
    ['1 / 0', { max: 5 }, { result: 'fail', error: 'a sample is +Inf' }],
    ['0 / 0', { max: 5 }, unknown('NaN')],
    ['no_such_metric', { max: 5 }, unknown('no sample')],
    ['up[5m]', { max: 5 }, unknown('range of values')],
    ['"text"', { max: 5 }, unknown('a text')],
    ['sum(', { max: 5 }, unknown('parse error')],
  ])
    expect([query, await tryOut(api, { url, query, ...bounds })]).toEqual([query, answer]);
  for (const ending of ['/', '/api/v1/query'])
    expect((await tryOut(api, { url: url + ending, query: 'vector(1)' })).result).toBe('pass');
  expect(await tryOut(api, { url: `${url}/wrong`, query: 'vector(1)' })).toEqual(unknown('404'));
});

it('takes one that is down, slow or talks nonsense for unknown, and says why', async () => {
  const [target, api] = [await startTarget(), await serve({}, PRIVATE)];
  const { url } = target;
  const saying =
    (text, status = 200) =>
    (response) =>
      response.writeHead(status).end(text);
  const sample = (value) =>
    JSON.stringify({ status: 'success', data: { resultType: 'vector', result: [{ value }] } });
  for (const [answer, query, expected] of [
    [204, undefined, { result: 'pass', value: 204 }],
    [503, undefined, { result: 'fail', value: 503 }],
    [404, undefined, unknown('it answered 404')],
    [302, undefined, unknown('redirects are not followed')],
    [503, 'up', unknown('it answered 503')],
    [saying('<html>'), 'up', unknown('not as Prometheus does')],
    [saying('null'), 'up', unknown('not as Prometheus does')],
    [saying(sample([0, ''])), 'up', unknown('NaN')],
    [saying(sample([0, '1']), 500), 'up', unknown('it answered 500')],
    [saying('x'.repeat(3e6)), 'up', unknown('over 2 MiB')],
    [(response) => response.write('{'), 'up', unknown('no answer in 10 s')],
  ]) {
    target.answer = answer;
    expect(await tryOut(api, { url, query })).toEqual(expected);
  }
  expect(await tryOut(api, { url: `http://127.0.0.1:${await freePort()}` })).toEqual(
    unknown('ECONNREFUSED'),
  );
});

it('reaches no private address without the flag', async () => {
  const [target, api] = [await startTarget(), await serve()];
  for (const url of [target.url, target.url.replace('127.0.0.1', 'localhost')]) {
    expect((await api.put('/api/-/checks/c', { url })).body.error).toContain(
      '--checks-allow-private',
    );
    await api.registry.putCheck('c', { url });
    expect((await api.post('/api/-/checks/c/try')).body).toEqual(unknown('--checks-allow-private'));
  }
  expect(target.requests).toEqual([]);
  expect((await api.registry.tryCheck('c', { allowPrivate: true })).result).toBe('pass');
});

it.each([
  [{ url: 'ftp://example.com' }, 'must be an http'],
  [{ url: 'https://a:b@example.com' }, 'put its password in "headers"'],
  [{ max: 1 }, 'there is none'],
  [{ query: 'up', min: 2, max: 1 }, 'no sample could pass'],
  [{ headers: { 'a b': 'c' } }, 'not the name of a header'],
  [{ headers: { a: 'b\r\nc: d' } }, 'one line'],
  [{ everySeconds: 0 }, '"everySeconds" must be'],
  [{ failures: 0 }, '"failures" must be'],
])('refuses %j', async (terms, words) => {
  const { status, body } = await (await serve()).put('/api/-/checks/c', {
    url: 'https://example.com',
    ...terms,
  });
  expect([status, body.error]).toEqual([400, expect.stringContaining(words)]);
});

it('never shows a header again, keeps it for that host alone, and has it in a backup', async () => {
  const { admin, issue, registry } = await serveForProposals(PRIVATE);
  const [target, other] = [await startTarget(), await startTarget()];
  const before = registry.revision;
  const saved = await admin.put('/api/-/checks/c', {
    url: target.url,
    headers: { 'X-Key': 'hush' },
  });
  expect([saved.status, saved.text + (await admin.get('/api/-/checks')).text]).toEqual([
    201,
    expect.not.stringContaining('hush'),
  ]);
  expect((await (await issue('ana')).get('/api/-/checks')).body).toEqual([{ id: 'c' }]);
  await tryOut(admin, { url: `${target.url}/health` });

  const [file, db] = ['backup', 'db'].map((name) => join(scratch(), name));
  await writeFile(file, registry.backup());
  await restoreBackup({ file, db });
  await (await serve({}, { db })).registry.tryCheck('c', { allowPrivate: true });
  await tryOut(admin, { url: other.url });
  const keys = [...target.requests, ...other.requests].map(({ headers }) => headers['x-key']);
  expect([keys, registry.revision]).toEqual([['hush', 'hush', undefined], before]);
});

it('must exist to be named, and cannot be deleted while it is', async () => {
  const { admin } = await serveForProposals();
  const proof = { checks: ['c'] };
  const policy = () =>
    admin.put('/api/-/policies/p', {
      platforms: ['solo'],
      approvals: 0,
      canary: { percent: 5, proof },
    });
  const propose = () => admin.propose('p', CHANGE, { stages: [{ proof }] });
  for (const name of [policy, propose])
    expect((await name()).body.error).toContain('there is no check "c"');
  await admin.put('/api/-/checks/c', { url: 'https://example.com' });
  for (const name of [policy, propose]) await name();
  expect((await admin.delete('/api/-/checks/c')).body).toMatchObject({
    code: 'has_dependents',
    details: { dependents: ['policy p', 'proposal p'] },
  });
  await admin.abort('p');
  await admin.delete('/api/-/policies/p');
  expect([
    (await admin.delete('/api/-/checks/c')).status,
    (await admin.delete('/api/-/checks/c')).status,
  ]).toEqual([200, 404]);
});

describe.each(STORES)('in a rollout on $name', ({ locate }) => {
  async function rolling(target, terms, stages) {
    const { admin } = await serveForProposals({ ...PRIVATE, db: await locate() });
    await admin.put('/api/-/checks/c', { url: target.url, everySeconds: 0.1, ...terms });
    await admin.propose('p', CHANGE, { stages });
    await admin.advance('p', 0);
    return admin;
  }

  it('a check proves only by a pass that was asked for after the hold, and unknown neither proves nor aborts', async () => {
    const target = await startTarget(404);
    const admin = await rolling(target, { failures: 1 }, [
      { holdSeconds: 0.2, proof: { checks: ['c'] } },
    ]);
    await eventually(() => target.requests.length).toBeGreaterThan(15);
    expect(await admin.show('p')).toMatchObject({
      state: 'rolling',
      waitsFor: 'It waits for the check c to pass (unknown: it answered 404).',
      evidence: { proven: false, checks: [{ id: 'c', result: 'unknown', at: expect.any(String) }] },
    });
    expect((await admin.advance('p', 1)).body.code).toBe('unproven');
    target.answer = 200;
    await eventually(() => admin.show('p')).toMatchObject({
      state: 'landed',
      endedBy: 'stemma',
      evidence: { proven: true },
    });
  });

  it('a pass from before the hold does not count, and a slow check is asked again when that ends', async () => {
    const target = await startTarget((response) =>
      response.writeHead(target.requests.length === 1 ? 200 : 404).end(),
    );
    const admin = await rolling(target, { everySeconds: 3600 }, [
      { holdSeconds: 3, proof: { checks: ['c'] } },
    ]);
    const results = async () =>
      (await admin.show('p')).evidence.checks[0].history.map(({ result }) => result);
    await eventually(results).toEqual(['pass', 'unknown']);
    expect((await admin.show('p')).state).toBe('rolling');
  });

  it('one failure holds a later stage, though that names no check', async () => {
    const target = await startTarget(200);
    const admin = await rolling(target, { failures: 100, everySeconds: 0.5 }, [
      { percent: 5, proof: { checks: ['c'] } },
      {},
    ]);
    await eventually(async () => (await admin.advance('p', 1)).status).toBe(200);
    target.answer = 500;
    await eventually(async () => (await admin.show('p')).evidence.proven).toBe(false);
    expect((await admin.advance('p', 2)).body.error).toContain('the check c to pass');
    target.answer = 200;
    await eventually(async () => (await admin.advance('p', 2)).body.state).toBe('landed');
  });

  it('failures in a row abort it, in a later stage too', async () => {
    const answers = [500, 200, 500, 404, 200];
    const target = await startTarget((response) =>
      response.writeHead(answers.shift() ?? 200).end(),
    );
    const admin = await rolling(target, {}, [{ percent: 5, proof: { checks: ['c'] } }, {}]);
    await eventually(() => target.requests.length).toBeGreaterThan(6);
    await eventually(async () => (await admin.advance('p', 1)).status).toBe(200);
    target.answer = 502;
    await eventually(() => admin.show('p')).toMatchObject({
      state: 'aborted',
      reason: 'the check c failed 2 times in a row: it answered 502',
    });
  });
});

it('is asked by one server of several', async () => {
  const [db, target] = [await postgres.locate(), await startTarget()];
  const api = withProposals(await serve({ 'core/1.0.0': {} }, { ...PRIVATE, db }));
  for (let more = 0; more < 2; more++) await serve({}, { ...PRIVATE, db });
  await api.put('/api/-/checks/c', { url: target.url, everySeconds: 0.3 });
  await api.propose('p', CHANGE, { stages: [{ holdSeconds: 600, proof: { checks: ['c'] } }] });
  const start = Date.now();
  await api.advance('p', 0);
  const times = async () =>
    (await api.show('p')).evidence.checks[0].history.map(({ at }) => Date.parse(at));
  await eventually(async () => (await times()).length).toBeGreaterThan(5);
  const requests = target.requests.length;
  const asked = await times();
  expect(requests).toBeLessThanOrEqual(asked.length + 1);
  // An answer may be late, which brings the next one nearer to it. None may come before its turn.
  expect(asked.filter((time, turn) => time - start < turn * 300)).toEqual([]);
});
