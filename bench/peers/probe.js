// A reader in a thread of its own, so that the benchmark's other work is not counted as waiting.
import { once } from 'node:events';
import { Agent, get } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import { parentPort, workerData } from 'node:worker_threads';
import { time } from '../support/measure.js';

const { url, headers } = workerData;
const agent = new Agent({ keepAlive: true });
let waits = [];

// Any message asks for the waits since the last.
parentPort.on('message', () => {
  parentPort.postMessage(waits);
  waits = [];
});

for (;;) {
  const wait = await time(async () => {
    const [response] = await once(get(url, { agent, headers }), 'response');
    if (response.statusCode !== 200) throw new Error(`a read got ${response.statusCode}`);
    await once(response.resume(), 'end');
  });
  waits.push(wait);
  await sleep(2);
}
