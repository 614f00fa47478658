import { setImmediate as nextTurn } from 'node:timers/promises';
import { expect, it, onTestFinished, vi } from 'vitest';
import { done, nextSlice, runInSlices } from '../../src/support/task.js';

async function stopClock() {
  await nextTurn();
  vi.useFakeTimers({ toFake: ['performance'] });
  onTestFinished(() => vi.useRealTimers());
}

/** Twenty tasks that come when the slice is over, and take so long each. Gives the turns of the event loop until they have ended. */
async function turnsFor(milliseconds) {
  await stopClock();
  let left = 20;
  function* slow() {
    yield;
    vi.advanceTimersByTime(100);
    yield;
  }
  function* task() {
    yield;
    vi.advanceTimersByTime(milliseconds);
    left--;
  }
  const all = [slow(), ...Array.from({ length: left }, task)].map(runInSlices);
  let turns = 0;
  for (; left > 0; await nextTurn()) turns++;
  await Promise.all(all);
  return turns;
}

it('lets short tasks that are waiting share a slice', async () => {
  expect(await turnsFor(0)).toBeLessThan(5);
});

it('gives other work a turn between long ones', async () => {
  expect(await turnsFor(10)).toBeGreaterThan(15);
});

it('does not hand on a slice that is used up', async () => {
  await stopClock();
  let left = 20;
  async function work() {
    await nextSlice();
    vi.advanceTimersByTime(10);
    await runInSlices(done(left--));
  }
  const all = Array.from({ length: left }, work);
  let turns = 0;
  for (; left > 0; await nextTurn()) turns++;
  await Promise.all(all);
  expect(turns).toBeGreaterThan(15);
});
