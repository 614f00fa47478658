import { once } from 'node:events';
import { get } from 'node:http';
import { createInterface } from 'node:readline';
import { expect, onTestFinished } from 'vitest';

/** Polls an expectation. The time limit guards against a hang; it measures nothing. */
export const eventually = (read) => expect.poll(read, { timeout: 30_000, interval: 10 });

/** Opens an event stream, and collects the data of its events. */
export async function watch(url, headers) {
  const request = get(url, { headers, agent: false });
  onTestFinished(() => void request.destroy());
  const [response] = await once(request, 'response');
  const stream = { response, lines: [], events: [], ended: false };
  createInterface(response)
    .on('error', () => {})
    .on('line', (line) => {
      stream.lines.push(line);
      if (line.startsWith('data: ')) stream.events.push(JSON.parse(line.slice('data: '.length)));
    });
  response.on('close', () => {
    stream.ended = true;
  });
  return stream;
}
