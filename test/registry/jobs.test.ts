import { afterEach, beforeEach, expect, it, vi } from 'vitest';
import { Jobs, LEASE_MS, whileHolding } from '../../src/registry/jobs.js';

beforeEach(
  () =>
    void vi.useFakeTimers({
      toFake: ['setTimeout', 'clearTimeout', 'setInterval', 'clearInterval', 'performance'],
    }),
);
afterEach(() => void vi.useRealTimers());

const pass = (ms) => vi.advanceTimersByTimeAsync(ms);
const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms));

it('reports a job that fails, and tries it again ever more slowly', async () => {
  const reports = [];
  const jobs = new Jobs((name) => reports.push(`${name} at ${performance.now()}`));
  jobs.repeat('sweep', () => Promise.reject(new Error('down'))).wake();
  await pass(3000);
  expect(reports).toEqual([0, 250, 750, 1750, 2750].map((time) => `sweep at ${time}`));
});

it('neither overlaps a job with itself, nor loses or puts off a waking', async () => {
  const starts = [];
  const job = new Jobs(() => {}).repeat('sweep', async () => {
    starts.push(performance.now());
    await sleep(100);
  });
  job.wake(10);
  job.wake(500);
  await pass(20);
  job.wake();
  await pass(1000);
  expect(starts).toEqual([10, expect.closeTo(110, -1)]);
});

it('stops only once running work has ended, and starts no more', async () => {
  const events = [];
  const jobs = new Jobs(() => {});
  const work = () => sleep(100).then(() => events.push('worked'));
  jobs.once('send', 'a', work);
  jobs.once('send', 'a', work);
  jobs.stop().then(() => events.push('stopped'));
  jobs.once('send', 'b', work);
  await pass(1000);
  expect(events).toEqual(['worked', 'stopped']);
});

it('gives up a lease that it cannot renew in time', async () => {
  const answers = [Promise.resolve(true), sleep(60_000)];
  let lostAt = 0;
  whileHolding(
    { hold: () => answers.shift(), canExpire: true },
    new AbortController().signal,
    (lost) => {
      lost.addEventListener('abort', () => (lostAt = performance.now()));
      return sleep(10_000);
    },
  );
  await pass(10_000);
  expect(lostAt).toBe(LEASE_MS);
});
