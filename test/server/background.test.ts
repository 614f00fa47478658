// An error in work that runs by itself is logged, counted and survived.
import { once } from 'node:events';
import { createServer } from 'node:http';
import { Worker } from 'node:worker_threads';
import { expect, it, onTestFinished, vi } from 'vitest';
import { Candidates } from '../../src/registry/proposals/candidates.js';
import { serve } from '../support/http.js';
import { connected } from '../support/live.js';
import { put } from '../support/proposals.js';
import { eventually } from '../support/watch.js';

function spyOn(object, name) {
  const spy = vi.spyOn(object, name);
  onTestFinished(() => spy.mockRestore());
  return spy;
}

async function serveLogged(options) {
  const lines = [];
  spyOn(process.stderr, 'write').mockImplementation((line) => lines.push(String(line)));
  const api = await serve({ 'p/1.0.0': { n: 1 } }, { logLevel: 'warn', ...options });
  async function expectFailureOf(job) {
    await eventually(async () => (await api.get('/metrics')).text).toContain(
      `stemma_background_errors_total{job="${job}"} 1`,
    );
    expect(lines.join('')).toMatch(new RegExp(`out of the blue.*the ${job} failed`));
  }
  return { ...api, expectFailureOf };
}

const SURPRISE = new Error('out of the blue');

it('in the timer of stages', async () => {
  const { registry, expectFailureOf } = await serveLogged();
  await registry.propose('next', [put('p/1.0.0', { n: 2 })], { stages: [{ holdSeconds: 0.5 }] });
  await registry.advance('next', 0);
  spyOn(registry.engine.store.log, 'append').mockRejectedValueOnce(SURPRISE);
  await expectFailureOf('rollout timer');
  await eventually(() => registry.get('p')).toEqual({ n: 2 });
});

it('in the sender of webhooks', async () => {
  const heard = [];
  const receiver = createServer((request, response) => heard.push(request.url) && response.end());
  await once(receiver.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void receiver.close());
  const api = await serveLogged({ webhooksAllowPrivate: true });
  await api.put('/api/-/webhooks/w', { url: `http://127.0.0.1:${receiver.address().port}/hook` });
  spyOn(api.registry.engine.store.webhooks, 'next').mockRejectedValueOnce(SURPRISE);
  await api.put('/api/p/1.0.0', { n: 2 });
  await api.expectFailureOf('webhook sender');
  await eventually(() => heard).toEqual(['/hook']);
});

it('in the watch hub', async () => {
  const api = await serveLogged();
  const { seen } = await connected(api.url);
  await eventually(async () => (await api.get('/metrics')).text).toContain('stemma_watchers 1');
  spyOn(Candidates.prototype, 'servingOf').mockImplementationOnce(() => {
    throw SURPRISE;
  });
  await api.registry.put('p/1.0.0', { n: 2 });
  await api.expectFailureOf('watch hub');
  await eventually(() => seen).toEqual([2]);
  await api.registry.put('p/1.0.0', { n: 3 });
  await eventually(() => seen).toEqual([2, 3]);
});

it('fails only the request whose source worker exits', async () => {
  const api = await serve();
  const save = () =>
    api.put('/api/p/1.0.0', `text: ${'x'.repeat(20_000)}`, { 'content-type': 'application/yaml' });
  const { on } = Worker.prototype;
  spyOn(Worker.prototype, 'on').mockImplementationOnce(function (...args) {
    queueMicrotask(() => this.terminate());
    return on.apply(this, args);
  });
  let status = null;
  save().then(
    (answer) => (status = answer.status),
    () => {},
  );
  await eventually(() => status).toBe(500);
  expect((await save()).status).toBe(201);
});
