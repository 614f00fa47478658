import { expect, it, onTestFinished } from 'vitest';
import { checkRollouts } from './rollouts/check.js';
import { recordRollouts } from './rollouts/record.js';

const DOCTORINGS = {
  'wrong value': ({ reads }) =>
    Object.assign(
      reads.find(({ proposal }) => proposal),
      { proposal: undefined },
    ),
  'wrong event': ({ watchers: [{ events }] }) =>
    Object.assign(events[1], { outputs: events[0].outputs }),
  'went back': ({ watchers: [{ events }] }) => events.push(events[0]),
  stale: ({ watchers: [{ events }] }) => events.splice(1),
  early: ({ timelines: [{ log }] }) =>
    Object.assign(
      log.find(({ author }) => author === 'stemma'),
      { time: log[0].time },
    ),
  skipped: ({ deliveries }) => deliveries.shift(),
  undelivered: ({ deliveries }) => deliveries.splice(1),
  'made up': ({ deliveries }) => deliveries.push({ revision: 1, time: 'never' }),
  'forgot too much': ({ reads }) =>
    Object.assign(reads.at(-1), { isForgotten: true, revision: Number.MAX_SAFE_INTEGER }),
  undead: ({ timelines: [{ log }] }) =>
    log.push({ ...log.find(({ name }) => name.startsWith('Land')), revision: log.length + 1 }),
  lost: ({ acknowledged }) =>
    Object.assign(
      acknowledged.find(({ state }) => state),
      { stage: 3 },
    ),
};

it('each reader gets the store or its one candidate, and a webhook every event, through each fault', {
  timeout: 300_000,
}, async ({ signal }) => {
  const recording = recordRollouts({ seed: Number(process.env.SEED ?? 1), rounds: 6, signal });
  onTestFinished(() => Promise.allSettled([recording]));
  const history = await recording;
  expect(checkRollouts(history).slice(0, 10)).toEqual([]);

  for (const [violation, doctor] of Object.entries(DOCTORINGS)) {
    const copy = structuredClone(history);
    doctor(copy);
    expect(checkRollouts(copy)).toContainEqual(expect.stringContaining(`${violation}:`));
  }
});
