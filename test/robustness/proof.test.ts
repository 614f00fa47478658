import { expect, it, onTestFinished } from 'vitest';
import { checkProof } from './proof/check.js';
import { recordProof } from './proof/record.js';

const DOCTORINGS = [
  ['stuck', ({ rollouts }) => Object.assign(rollouts[0], { state: 'rolling' })],
  ['healthy but aborted', ({ rollouts }) => Object.assign(rollouts[0], { state: 'aborted' })],
  ['unproven', ({ rollouts }) => Object.assign(rollouts[1], { state: 'landed' })],
  [
    'unproven',
    ({ rollouts, members }) => {
      const start = Math.min(
        ...members.flatMap(({ values }) => values.flatMap(({ n, at }) => (n === 1 ? at : []))),
      );
      rollouts[0].endedAt = new Date(start + 1000).toISOString();
    },
  ],
  ['beyond its canary', ({ members }) => members.map(({ values }) => values.push({ n: 2, at: 0 }))],
];

it('lands a good change only on proof and aborts a bad one, through restarts', {
  timeout: 600_000,
}, async ({ signal }) => {
  const recording = recordProof({ seed: Number(process.env.SEED ?? 1), rounds: 2, signal });
  onTestFinished(() => Promise.allSettled([recording]));
  const history = await recording;
  expect(checkProof(history)).toEqual([]);

  for (const [violation, doctor] of DOCTORINGS) {
    const copy = structuredClone(history);
    doctor(copy);
    expect(checkProof(copy)).toContainEqual(expect.stringContaining(`${violation}:`));
  }
});
