import { once } from 'node:events';
import { request } from 'node:https';
import { createInterface } from 'node:readline';
import { json } from 'node:stream/consumers';
import { expect, it, onTestFinished } from 'vitest';
import { startServer } from '../../src/index.js';
import { serve } from '../support/http.js';
import { documentedExamples, documentedNginx } from '../support/nginx.js';
import { eventually } from '../support/watch.js';

// More than two workers could hold with Debian's worker_connections.
const WATCHERS = 800;
const OPTIONS = { adminToken: 'the-admin-token', trustProxy: 1 };

/** Two servers behind the documented nginx, and a way to call them over TLS. */
async function deploy(context, locations) {
  const first = await serve({ 'app/1.0.0': { n: 1 } }, OPTIONS);
  const second = await startServer(first.registry, { ...OPTIONS, port: 0, logLevel: 'silent' });
  onTestFinished(() => second.close());
  const nginx = await documentedNginx(context, [first.url, second.url], locations);

  async function send(method, path, body) {
    const headers = { authorization: `Bearer ${OPTIONS.adminToken}` };
    const sent = request(nginx.url + path, { method, headers, ca: nginx.ca, agent: false });
    onTestFinished(() => void sent.destroy());
    const [response] = await once(sent.end(body && JSON.stringify(body)), 'response');
    return response;
  }

  async function watch(path) {
    const response = await send('GET', path);
    expect(response.statusCode).toBe(200);
    const seen = [];
    createInterface(response)
      .on('error', () => {})
      .on('line', (line) => {
        if (line.startsWith('data: ')) seen.push(JSON.parse(line.slice('data: '.length)).output.n);
      });
    return seen;
  }

  return { nginx, send, watch };
}

it('takes a write, and brings it to every watcher, as documented', async (context) => {
  const { nginx, send, watch } = await deploy(context);
  const watchers = [];
  while (watchers.length < WATCHERS) watchers.push(await watch('/api/app/latest/watch'));

  expect((await send('PUT', '/api/app/1.1.0', { n: 2 })).statusCode).toBe(201);
  await eventually(() => watchers.filter((seen) => seen.join() === '1,2').length).toBe(WATCHERS);
  expect(nginx.log()).not.toMatch(/worker_connections|open files/);
});

it("takes a body past nginx's default limit, and marks the cookie Secure", async (context) => {
  const { send } = await deploy(context);
  expect((await send('PUT', '/api/big/1.0.0', { text: 'x'.repeat(2e6) })).statusCode).toBe(201);
  expect((await send('POST', '/api/-/session')).headers['set-cookie'][0]).toMatch(/; Secure$/);
});

it('keeps the meaning of a range under a sub-path, where nginx decodes the URL', async (context) => {
  const { send, watch } = await deploy(context, documentedExamples().subPath);
  const range = encodeURIComponent('>=1.0.0 <1.1.0 || ^2.0.0+45');
  const seen = await watch(`/config/api/app/${range}/watch`);
  expect((await send('PUT', '/config/api/app/2.0.0%2B45', { n: 2 })).statusCode).toBe(201);
  await eventually(() => seen).toEqual([1, 2]);
  expect(await json(await send('GET', `/config/api/app/${range}/output`))).toEqual({ n: 2 });
});
