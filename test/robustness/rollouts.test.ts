import { expect, it, onTestFinished } from 'vitest';
import { checkRollouts } from './rollouts/check.js';
import { recordRollouts } from './rollouts/record.js';

/** As if each rollout that met such an objection had landed in place of its abort. */
const landInSpiteOf =
  (kind) =>
  ({ objections, timelines }) => {
    const ids = objections.flatMap((each) => (each.kind === kind ? each.id : []));
    for (const commit of timelines.flatMap(({ log }) => log)) {
      const [, id] = /^Abort (p\d+)/.exec(commit.name) ?? [];
      if (ids.includes(id)) commit.name = `Land ${id}`;
    }
  };

const DOCTORINGS = {
  'ignored refusal': landInSpiteOf('refusal'),
  'ignored abort': landInSpiteOf('abort'),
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
