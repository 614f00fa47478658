import { once } from 'node:events';
import { connect } from 'node:net';
import { expect, it, onTestFinished } from 'vitest';
import { serve } from '../support/http.js';
import { eventually } from '../support/watch.js';

const HOUR = 3.6e6;
const HEAD = 'HTTP/1.1\r\nHost: localhost\r\n';

/** Shortens one timeout, so that no other can be what closes the connection. */
async function open(short, documents) {
  const timeouts = { headers: 1000, request: HOUR, idle: HOUR, silence: HOUR, ...short };
  const api = await serve(documents, { timeouts });
  const socket = connect(new URL(api.url).port, '127.0.0.1').on('error', () => {});
  onTestFinished(() => void socket.destroy());
  await once(socket, 'connect');
  return { api, socket };
}

it.each([
  ['says nothing', { headers: 200 }, '', ''],
  ['drips its headers', { headers: 200 }, `GET /healthz ${HEAD}X: `, 'x'],
  [
    'drips its body',
    { request: 1000 },
    `PUT /api/p/1.0.0 ${HEAD}Content-Length: 1000000\r\n\r\n{}`,
    ' ',
  ],
  ['idles after a request', { idle: 200 }, `GET /healthz ${HEAD}\r\n`, ''],
])('drops a connection that %s', async (_, timeouts, opening, drip) => {
  const { api, socket } = await open(timeouts);
  socket.resume().write(opening);
  const dripping = setInterval(() => socket.write(drip), 50);
  onTestFinished(() => clearInterval(dripping));
  await eventually(() => socket.closed).toBe(true);
  expect((await api.get('/readyz')).body.revision).toBe(0);
});

it('drops a watcher that stops reading', async () => {
  const { api, socket } = await open({ silence: 500 }, { 'p/1.0.0': { text: 'x'.repeat(8e6) } });
  socket.write(`GET /api/p/latest/watch ${HEAD}\r\n`);
  await once(socket, 'readable');
  await eventually(async () => (await api.get('/metrics')).text).toContain('stemma_watchers 0\n');
});

it('stores nothing of an upload that is abandoned', async () => {
  const { api, socket } = await open();
  socket.resume().end(`PUT /api/p/1.0.0 ${HEAD}Content-Length: 100\r\n\r\n{}`);
  await once(socket, 'close');
  expect((await api.put('/api/p/1.0.0', {})).status).toBe(201);
});
