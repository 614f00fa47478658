import assert from 'node:assert/strict';
import { once } from 'node:events';
import { request } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import { Worker } from 'node:worker_threads';
import { settings } from './documents.js';
import { median, time } from './measure.js';
import { ADMIN, startStemma } from './processes.js';
import { ms, report } from './report.js';
import { scratch } from './scratch.js';

const ROUNDS = 3;

/** A server with these documents, and a reader that asks it for another one all the time. */
export async function scene(name, documents, play) {
  if (!name.includes(process.env.SHAPE ?? '')) return;
  const server = await startStemma(scratch(`${name}.db`));
  await server.load([['read', settings(5000)], ...documents]);
  const workerData = { url: `${server.url}/api/read/%5E1.0.0/output`, headers: ADMIN };
  const probe = new Worker(new URL('../peers/probe.js', import.meta.url), { workerData });
  async function waitsSinceLast() {
    await sleep(100);
    probe.postMessage('');
    return (await once(probe, 'message'))[0];
  }

  async function send(method, path, body, { status = 200, headers } = {}) {
    const sending = request(`${server.url}/api/${path}`, {
      method,
      headers: { ...ADMIN, ...headers },
    });
    const [response] = await once(sending.end(body), 'response');
    await once(response.resume(), 'end');
    assert.equal(response.statusCode, status, path);
  }

  /** `prepare` is not measured; what it gives goes to `work`. */
  async function during(label, work, prepare = () => {}) {
    const [lengths, longest] = [[], []];
    for (let round = 1; round <= ROUNDS; round++) {
      const prepared = await prepare(round);
      await waitsSinceLast();
      lengths.push(await time(() => work(prepared)));
      longest.push(Math.max(...(await waitsSinceLast())));
    }
    const note = `typically ${ms(median(longest))}; the work takes ${ms(median(lengths))}`;
    report(label, Math.max(...longest), { unit: 'ms', atMost: 50, note });
  }

  await sleep(1000);
  await play({ server, send, during });
  await probe.terminate();
  await server.stop();
}
