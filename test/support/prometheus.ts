import { once } from 'node:events';
import { createServer } from 'node:http';
import { onTestFinished } from 'vitest';
import { freePort } from './ports.js';
import { scratch } from './scratch.js';
import { daemon, tool } from './tools.js';
import { eventually } from './watch.js';

/** A real Prometheus that scrapes nothing. Queries such as `vector(1)` need no data. */
export async function startPrometheus(context) {
  const port = await freePort();
  const dir = scratch({ 'prometheus.yml': '{}' });
  const flags = [
    `--config.file=${dir}/prometheus.yml`,
    `--storage.tsdb.path=${dir}/data`,
    `--web.listen-address=127.0.0.1:${port}`,
  ];
  await daemon(tool(context, 'prometheus'), flags, port);
  const url = `http://127.0.0.1:${port}`;
  await eventually(async () => (await fetch(`${url}/-/ready`)).status).toBe(200);
  return url;
}

/** A server for checks to ask. Set `answer` to a status, or to a function of the response. */
export async function startTarget(answer = 200) {
  const target = { answer, requests: [], url: '' };
  const server = createServer((request, response) => {
    target.requests.push(request);
    if (typeof target.answer === 'function') target.answer(response);
    else response.writeHead(target.answer).end();
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(() => server.close().closeAllConnections());
  target.url = `http://127.0.0.1:${server.address().port}`;
  return target;
}
