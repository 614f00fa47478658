import { expect, it, onTestFinished } from 'vitest';
import { check } from './check/check.js';
import { record } from './record/record.js';
import { CYCLE, schedule } from './schedule.js';

const seed = Number(process.env.SEED ?? 1);

it('a seed fixes the schedule, and a cycle has every fault', () => {
  const { rounds } = schedule(seed, CYCLE);
  expect(rounds).toEqual(schedule(seed, 2 * CYCLE).rounds.slice(0, CYCLE));
  expect(rounds).not.toEqual(schedule(seed + 1, CYCLE).rounds);
  expect(new Set(rounds.map(({ fault }) => `${fault.kind} ${fault.isMidCommit}`)).size).toBe(CYCLE);
});

it('three servers keep every promise through each kind of fault', {
  timeout: 300_000,
}, async (test) => {
  const recording = record({ seed, rounds: CYCLE, signal: test.signal });
  // After a timeout too, the test ends only once its processes have.
  onTestFinished(() => Promise.allSettled([recording]));
  const history = await recording;
  expect(check(history).slice(0, 10)).toEqual([]);
  expect(history.faults).toHaveLength(CYCLE);
});
