import fc from 'fast-check';
import { expect, it } from 'vitest';
import { printJson } from '../../src/json/print.js';
import { modelResult, modelViews } from '../support/environments.js';
import { serve } from '../support/http.js';
import { ModelRefusal, modelApply, modelSelect } from '../support/model.js';
import { templatedHistories } from '../support/templated.js';
import { eventually } from '../support/watch.js';

/** The first is for readers that a rollout does not cover. */
const READERS = ['', '&reader=covered'];
const REFERENCES = ['p4', 'p5', 'p3@prod', 'p4@prod-eu'];

function attempt(state, changes) {
  try {
    const next = modelApply(state, changes);
    const revealed = modelViews(new Map([...next, ['reveals', true]]));
    return { state: next, views: modelViews(next), revealed };
  } catch (error) {
    if (!(error instanceof ModelRefusal)) throw error;
    return undefined;
  }
}

/** With the values of its secrets, since masks are random. */
function served({ state, revealed }, reference) {
  const [platform, environment = ''] = reference.split('@');
  const id = modelSelect(state, platform);
  return revealed.get(environment).outputs.get(id);
}

const isRefused = (work) =>
  work.then(
    () => false,
    (error) => error.name === 'StemmaError' || Promise.reject(error),
  );

/** Events can be skipped when commits come fast, so each step waits for its own. */
async function listen(api) {
  const streams = [];
  for (const reference of REFERENCES) {
    for (const reader of READERS) {
      const stream = await api.watch(`/api/${reference}/latest/watch?reveal=true${reader}`);
      streams.push({ reference, reader, stream, expected: [] });
    }
  }
  const outputsIn = ({ lines }) =>
    lines
      .flatMap((line) => /^data: .*?"output":(.*)\}$/.exec(line)?.[1] ?? [])
      .filter((text, n, all) => text !== all[n - 1]);
  return async (stored, candidate) => {
    for (const { reference, reader, stream, expected } of streams) {
      const text = served((reader && candidate) || stored, reference);
      if (expected.at(-1) !== text) expected.push(text);
      expect((await api.get(`/api/${reference}/latest/output?reveal=true${reader}`)).text).toBe(
        text,
      );
      await eventually(() => outputsIn(stream)).toEqual(expected);
    }
  };
}

it('serves and streams what a model does, through proposals that roll beside other commits', async () => {
  const seen = { beside: 0, landed: 0, aborted: 0, refused: 0 };
  await fc.assert(
    fc.asyncProperty(templatedHistories(20), async ([start, ...commits]) => {
      let stored = attempt(new Map(), start);
      if (!stored) return;
      const api = await serve();
      const { registry } = api;
      await registry.commit(start);
      const hear = await listen(api);
      await hear(stored);
      let rolling = null;

      for (const [n, changes] of commits.entries()) {
        const [{ op, platform }] = changes;
        const next = attempt(stored.state, changes);
        const asked = changes.map(({ tag: _, ...change }) => change);
        // What a commit does to a proposal of the same platform is a matter of merging, which has its own tests.
        if (rolling && (platform === rolling.changes[0].platform || n % 5 === 4)) {
          const landed = attempt(stored.state, rolling.changes);
          await registry.advance(rolling.id, 1);
          [stored, rolling] = [landed, null];
          seen.landed++;
        } else if (!rolling && op !== 'settings' && n % 2 === 0) {
          const id = `p${n}`;
          const sending = registry.propose(id, asked, { stages: [{ readers: ['covered'] }] });
          expect(await isRefused(sending)).toBe(!next);
          if (!next) seen.refused++;
          if (!(await registry.proposals()).some((each) => each.id === id)) continue;
          expect((await sending).changed).toEqual(modelResult(stored.views, next.views).changed);
          await registry.advance(id, 0);
          rolling = { id, changes };
        } else {
          const committing = registry.commit(asked);
          expect(await isRefused(committing)).toBe(!next);
          if (!next) continue;
          expect((await committing).changed).toEqual(modelResult(stored.views, next.views).changed);
          stored = next;
          if (rolling) {
            const isBroken = !attempt(stored.state, rolling.changes);
            expect((await registry.proposal(rolling.id)).state).toBe(
              isBroken ? 'aborted' : 'rolling',
            );
            seen[isBroken ? 'aborted' : 'beside']++;
            if (isBroken) rolling = null;
          }
        }
        await hear(stored, rolling && attempt(stored.state, rolling.changes));
      }
      const past = await registry.readAt(1, 'p4@prod');
      expect(printJson(past.output)).toBe(served(attempt(new Map(), start), 'p4@prod'));
    }),
    { numRuns: Number(process.env.FUZZ_RUNS ?? 25), endOnFailure: true },
  );
  expect(Math.min(seen.beside, seen.landed, seen.refused)).toBeGreaterThan(10);
});
