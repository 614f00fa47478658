// How long reads wait while a large write is under way.
import { Agent, request } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import { apps, settings } from '../support/documents.js';
import { median, percentile, time } from '../support/measure.js';
import { ADMIN, startStemma } from '../support/processes.js';
import { ms, report } from '../support/report.js';
import { scratch } from '../support/scratch.js';

const ROUNDS = 7;
const server = await startStemma(scratch('stalls.db'));
await server.load([['base', settings(5000)], ['read', settings(5000)], ...apps(10_000)]);
const agent = new Agent({ keepAlive: true });

function send(method, path, body, headers) {
  return new Promise((resolve, reject) => {
    request(
      `${server.url}/api/${path}`,
      { method, agent, headers: { ...ADMIN, ...headers } },
      (response) => {
        response
          .resume()
          .on('end', () =>
            response.statusCode < 300
              ? resolve()
              : reject(new Error(`${path}: ${response.statusCode}`)),
          );
      },
    )
      .on('error', reject)
      .end(body);
  });
}

/** A read starts every 2 ms, whether or not the last is back: else a stall would count only once. */
async function readsDuring(work) {
  const reads = [];
  const timer = setInterval(() => reads.push(time(() => send('GET', 'read/%5E1.0.0/output'))), 2);
  const length = await time(work).finally(() => clearInterval(timer));
  return { length, waits: await Promise.all(reads) };
}

await readsDuring(() => sleep(1000));
const idle = percentile((await readsDuring(() => sleep(2000))).waits, 0.99);
report('idle: p99', idle, { unit: 'ms' });

for (const [label, path, bytes, headers] of [
  ['an 8 MiB save', 'big/1.0.0', 7.7e6],
  ['a 1 MiB save in YAML', 'yaml/1.0.0', 0.97e6, { 'content-type': 'application/yaml' }],
  ['a cascade to 10,000', 'base/1.0.0', 5000],
]) {
  const rounds = [];
  for (let round = 1; round <= ROUNDS; round++) {
    const body = Buffer.from(JSON.stringify(settings(bytes, 'section', round)));
    rounds.push(await readsDuring(() => send('PUT', path, body, headers)));
  }
  const p99 = percentile(
    rounds.flatMap(({ waits }) => waits),
    0.99,
  );
  report(
    `${label}: longest wait over its length`,
    median(rounds.map(({ waits, length }) => Math.max(...waits) / length)),
    {
      atMost: 0.5,
      note: `p99 ${ms(p99)}; the write takes ${ms(median(rounds.map(({ length }) => length)))}`,
    },
  );
}
agent.destroy();
await server.stop();
