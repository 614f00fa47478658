import { expect, it, onTestFinished } from 'vitest';
import { checkReaders } from './readers/check.js';
import { recordReaders } from './readers/record.js';

/** Each changes how the first server lists one reader. */
const DOCTORINGS = {
  undead: ['plain2', { live: true }],
  'taken for dead': ['plain3', { live: false }],
  'wrong body': ['plain3', { etag: '"old"' }],
  'wrong state': ['picky2', { state: 'applied' }],
  'wrongly behind': ['picky2', { behind: false }],
  missing: ['plain1', { reader: 'other' }],
};

it('every server lists what the clients really hold, through kills of both', {
  timeout: 400_000,
}, async ({ signal }) => {
  const recording = recordReaders({ seed: Number(process.env.SEED ?? 1), rounds: 3, signal });
  onTestFinished(() => Promise.allSettled([recording]));
  const history = await recording;
  expect(checkReaders(history).slice(0, 10)).toEqual([]);

  for (const [violation, [name, fields]] of Object.entries(DOCTORINGS)) {
    const copy = structuredClone(history);
    Object.assign(
      copy.listings[0].lists[0].find(({ reader }) => reader === name),
      fields,
    );
    expect(checkReaders(copy)).toContainEqual(expect.stringContaining(`${violation}:`));
  }
});
