import { isDeepStrictEqual } from 'node:util';
import { Ajv } from 'ajv';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { parametersOf } from '../../src/core/conditions/context.js';
import { printJson } from '../../src/json/print.js';
import { modelResult, modelViews } from '../support/environments.js';
import { serve } from '../support/http.js';
import { ModelRefusal, modelApply, modelSelect } from '../support/model.js';
import { cased, EVERY_READER, modelOutputsFor } from '../support/model-cases.js';
import { templatedHistories } from '../support/templated.js';
import { eventually } from '../support/watch.js';

const REFERENCES = ['p4', 'p5', 'p3@prod', 'p4@prod-eu'];

/** It binds `p4`. One rule looks at one key, and another at two. */
const SCHEMA = {
  properties: { o: { properties: { s: { not: { const: '' } } } } },
  not: { required: ['s', 't'], properties: { s: { const: 'b/c' }, t: { const: true } } },
};
const meetsSchema = new Ajv({ strict: false }).compile(SCHEMA);

/** A rollout covers only `ann`. */
const KINDS = [
  { name: 'placeholders', askers: [{}, { reader: 'ann' }], runs: 25 },
  {
    name: 'conditions under a contract',
    cased,
    askers: [
      { reader: 'ann', context: { version: '1.0.5', country: 'DE' } },
      { reader: 'r1', context: { version: '2.0.0', country: 'FR' } },
      { bucket: 7, context: { version: '1.1.0' } },
    ],
    runs: 30,
  },
];

function breaksContract(state) {
  const ids = [...state.keys()].filter((id) => id.startsWith('p4/'));
  return [undefined, 'prod', 'prod-eu'].some((environment) =>
    EVERY_READER.some((asker) =>
      [...modelOutputsFor(state, asker, environment, ids).values()].some(
        (text) => !meetsSchema(JSON.parse(text)),
      ),
    ),
  );
}

function attemptIn(state, changes, seen) {
  try {
    const next = modelApply(state, changes);
    const views = modelViews(next);
    if (seen.breaches === undefined || !breaksContract(next)) return { state: next, views };
    seen.breaches++;
  } catch (error) {
    if (!(error instanceof ModelRefusal)) throw error;
  }
  return undefined;
}

/** With the values of its secrets, since masks are random. */
function served({ state }, reference, asker = {}) {
  const [platform, environment] = reference.split('@');
  const id = modelSelect(state, platform);
  const own = { context: { version: id.split('/')[1] }, ...asker };
  const outputs = modelOutputsFor(new Map([...state, ['reveals', true]]), own, environment, [id]);
  return outputs.get(id);
}

const isRefused = (work) =>
  work.then(
    () => false,
    (error) => error.name === 'StemmaError' || Promise.reject(error),
  );

/** Events can be skipped when commits come fast, so each step waits for its own. */
async function listen(api, askers, read) {
  const streams = [];
  for (const reference of REFERENCES) {
    for (const asker of askers) {
      const { context, ...own } = asker;
      const query = new URLSearchParams({ reveal: true, ...own, ...parametersOf(context) });
      const stream = await api.watch(`/api/${reference}/latest/watch?${query}`);
      streams.push({ reference, asker, query, stream, expected: [] });
    }
  }
  const outputsIn = ({ lines }) =>
    lines
      .flatMap((line) => /^data: .*?"output":(.*)\}$/.exec(line)?.[1] ?? [])
      .map(read)
      .filter((output, n, all) => !isDeepStrictEqual(output, all[n - 1]));
  return async (stored, candidate) => {
    for (const { reference, asker, query, stream, expected } of streams) {
      const output = read(
        served((asker.reader === 'ann' && candidate) || stored, reference, asker),
      );
      if (!isDeepStrictEqual(expected.at(-1), output)) expected.push(output);
      expect(read((await api.get(`/api/${reference}/latest/output?${query}`)).text)).toEqual(
        output,
      );
      await eventually(() => outputsIn(stream)).toEqual(expected);
      const told = stream.events.map(({ id, etag }) => id + etag);
      expect(told.filter((each, n) => each === told[n - 1])).toEqual([]);
    }
  };
}

it.for(KINDS)(
  'serves and streams what a model does of $name, through proposals that roll beside other commits',
  async (kind) => {
    const seen = { beside: 0, landed: 0, aborted: 0, refused: 0, breaches: kind.cased && 0 };
    const attempt = (state, changes) => attemptIn(state, changes, seen);
    // The model can have a key that may be absent at another place among its neighbours.
    const read = (text) => (kind.cased ? JSON.parse(text) : text);
    await fc.assert(
      fc.asyncProperty(templatedHistories(20, kind.cased), async ([start, ...commits]) => {
        let stored = attempt(new Map(), start);
        if (!stored) return;
        const api = await serve();
        const { registry } = api;
        await registry.commit(start);
        if (kind.cased) await registry.putContract('c', { platform: 'p4', schema: SCHEMA });
        const hear = await listen(api, kind.askers, read);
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
            const sending = registry.propose(id, asked, { stages: [{ readers: ['ann'] }] });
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
            expect((await committing).changed).toEqual(
              modelResult(stored.views, next.views).changed,
            );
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
        expect(read(printJson(past.output))).toEqual(
          read(served(attempt(new Map(), start), 'p4@prod')),
        );
      }),
      { numRuns: Number(process.env.FUZZ_RUNS ?? kind.runs), endOnFailure: true },
    );
    expect(
      Math.min(seen.beside, seen.landed, seen.refused, seen.breaches ?? Infinity),
    ).toBeGreaterThan(10);
  },
);
