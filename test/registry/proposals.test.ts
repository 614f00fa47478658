import fc from 'fast-check';
import { expect, it } from 'vitest';
import { unlessRefused } from '../../src/core/errors.js';
import { changeset, proposal } from '../../src/core/kinds/proposal.js';
import { recall } from '../../src/core/kinds/recall.js';
import { plan } from '../../src/core/planning/plan.js';
import { policiesOver } from '../../src/core/proposals/approvals.js';
import { changedBy, platformsInEnvOf } from '../../src/core/proposals/reach.js';
import { readScope, scopeOf, storedScope } from '../../src/core/proposals/scope.js';
import { Shift } from '../../src/core/proposals/shift.js';
import { openRegistry, printJson } from '../../src/index.js';
import { fromPlain } from '../../src/json/plain.js';
import { changing, savingRecord } from '../../src/registry/commits/intents.js';
import { runAtOnce } from '../../src/support/task.js';
import { put } from '../support/proposals.js';

const PLATFORMS = ['a', 'b', 'c', 'd', 'e', 'f'];
const VERSIONS = ['1.0.0', '1.1.0', '2.0.0'];
const platform = fc.constantFrom(...PLATFORMS);
const version = fc.constantFrom(...VERSIONS);
const reference = fc
  .tuple(platform, fc.constantFrom('', '/^1', '/1.0.0'))
  .map((parts) => parts.join(''));
const content = fc.record(
  { '@extends': fc.array(reference, { maxLength: 1 }), x: fc.nat(2), y: fc.nat(2) },
  { requiredKeys: [], noNullPrototype: true },
);
const change = fc.oneof(
  { weight: 6, arbitrary: fc.record({ op: fc.constant('put'), platform, version, content }) },
  {
    weight: 2,
    arbitrary: fc.record({
      op: fc.constant('overlay'),
      platform,
      environment: fc.constantFrom('prod', 'eu'),
      content: fc.option(content, { freq: 6 }),
    }),
  },
  { weight: 1, arbitrary: fc.record({ op: fc.constant('delete'), platform, version }) },
);
const event = fc.oneof(
  { weight: 6, arbitrary: change },
  { weight: 1, arbitrary: fc.record({ op: fc.constant('recall'), platform, version }) },
);

const refusable = (work) =>
  work.then(
    () => true,
    (error) => (error.name === 'StemmaError' ? false : Promise.reject(error)),
  );

const recallOf = ({ platform, version }) => ({
  platform,
  affected_versions: [version],
  reason: '',
});

function play(registry, step) {
  return refusable(
    step.op === 'recall' ? registry.putRecall('r', recallOf(step)) : registry.commit([step]),
  );
}

const ALL = ['latest', '^1', ...VERSIONS];
const SELECTORS = { '': ALL, '@prod': ALL, '@eu': ['latest', '^1'] };

function allReads(registry, reader) {
  const references = PLATFORMS.flatMap((name) =>
    Object.entries(SELECTORS).flatMap(([at, selectors]) =>
      selectors.map((each) => `${name}${at}/${each}`),
    ),
  );
  return references.map((each) => {
    try {
      const { id, output } = registry.read(each, { reader });
      return `${each} ${id} ${printJson(output)}`;
    } catch (error) {
      return `${each} ${error.code}`;
    }
  });
}

async function openWith(start) {
  const registry = await openRegistry({ db: ':memory:' });
  await registry.putEnvironment('prod');
  await registry.putEnvironment('eu', { parent: 'prod' });
  await registry.commit(
    PLATFORMS.map((name) => ({ op: 'put', platform: name, version: '1.0.0', content: {} })),
  );
  for (const each of start) await play(registry, each);
  return registry;
}

/** An edit that changes nothing in the store, but ends what `d` inherits from the proposal. */
const CUTTING_LOOSE = {
  start: [put('a/1.0.0', { y: 0 }), put('d/1.0.0', { '@extends': 'a' })],
  proposed: [put('a/1.0.0', {})],
  events: [put('d/1.0.0', { y: 0 })],
};

/** A recall of a version that only the candidate has. */
const RECALLING_AHEAD = {
  start: [],
  proposed: [put('d/2.0.0', { x: 1 })],
  events: [{ op: 'recall', platform: 'd', version: '2.0.0' }],
};

/** Runs a check for each case in which there is something to propose. */
function forProposals(check) {
  const cases = fc.record({
    start: fc.array(change, { minLength: 4, maxLength: 14 }),
    proposed: fc.array(change, { minLength: 1, maxLength: 2 }),
    events: fc.array(event, { minLength: 4, maxLength: 10 }),
  });
  return fc.assert(
    fc.asyncProperty(cases, async ({ start, proposed, events }) => {
      const [registry, other] = [await openWith(start), await openWith(start)];
      try {
        const isSent = await refusable(registry.propose('p', proposed, { stages: [{}] }));
        if (isSent && (await registry.proposals()).length > 0)
          await check({ registry, other, proposed, events });
      } finally {
        await Promise.all([registry.close(), other.close()]);
      }
    }),
    {
      numRuns: Number(process.env.FUZZ_RUNS ?? 120),
      examples: [[CUTTING_LOOSE], [RECALLING_AHEAD]],
    },
  );
}

const sorted = (reach) => [...platformsInEnvOf(reach)].sort();
const facetsIn = ({ changed, answerable }) => [sorted(changed), sorted(answerable)];
const writesOf = ({ engine }) => changeset.find(engine.snapshot, 'p').writes;

it('a covered reader gets what landing now would give, whatever is committed beside the rollout', async () => {
  let compared = 0;
  await forProposals(async ({ registry, other: landed, events }) => {
    await registry.advance('p', 0);
    for (const each of events) {
      if (!(await play(registry, each))) continue;
      if (registry.proposing.live.candidates.rolling.length === 0) return;
      await play(landed, each);
      expect(allReads(registry)).toEqual(allReads(landed));
      const writes = writesOf(registry);
      const { after } = await landed.engine.commit(async () => ({ wanted: writes, writes }));
      expect(allReads(registry, 'anyone')).toEqual(allReads(landed));
      await landed.revert(after.revision);
      compared++;
    }
  });
  expect(compared).toBeGreaterThan(100);
});

it('the scope of a rollout that has followed commits is the one that planning it afresh gives', async () => {
  const seen = { moved: 0, caughtUp: 0, unchangedButAnswerable: 0 };
  const rights = [{ admin: false, read: ['a', 'b'], write: [], environments: ['prod'] }];
  const actor = { name: 'half-blind', labels: ['token:half-blind'], rights };
  await forProposals(async ({ registry, events }) => {
    const { engine, proposing } = registry;
    const writes = writesOf(registry);
    await registry.abort('p');
    const commit = (intent, options) => engine.commit(intent, options, { actor });
    const intent = async () => ({ wanted: writes, writes });
    await proposing.send('p', intent, { stages: [{}] }, { actor, commit });
    await registry.advance('p', 0);
    for (const each of events) {
      const { candidatePlan: before } = proposing.live.candidates.find('p');
      await play(registry, each);
      const candidatePlan = proposing.live.candidates.find('p')?.candidatePlan;
      if (!candidatePlan) return;
      const fresh = runAtOnce(
        scopeOf(runAtOnce(plan(engine.snapshot, writesOf(registry))), [actor]),
      );
      expect(facetsIn(candidatePlan)).toEqual(facetsIn(fresh));
      expect(facetsIn(readScope(storedScope(fresh)))).toEqual(facetsIn(fresh));
      if (candidatePlan.drift > 0 && candidatePlan.changed !== before.changed) seen.moved++;
      if (candidatePlan.drift > 0 && before.missed?.length > candidatePlan.missed?.length)
        seen.caughtUp++;
      if (sorted(fresh.answerable).length > sorted(fresh.changed).length)
        seen.unchangedButAnswerable++;
    }
  });
  expect(Math.min(...Object.values(seen))).toBeGreaterThan(5);
});

it('planning part of an open proposal gives what planning all of it does', async () => {
  const seen = { shifted: 0, spared: 0 };
  await forProposals(async ({ registry, other: landed, proposed, events }) => {
    await landed.commit(proposed);
    for (const reference of PLATFORMS.flatMap((name) => [name, `${name}@eu/^1`])) {
      const outcomeOf = (read) =>
        read().then(
          ({ id, output }) => [id, printJson(output)],
          ({ code }) => code,
        );
      expect(await outcomeOf(() => registry.readProposed('p', reference))).toEqual(
        await outcomeOf(async () => landed.read(reference)),
      );
    }

    await registry.putPolicy('x', {
      platforms: ['a', 'b', 'c'],
      environments: ['eu'],
      approvals: 1,
    });
    await registry.putPolicy('y', { platforms: ['d'], approvals: 1 });
    const { engine } = registry;
    const { snapshot } = engine;
    const guarded = (reach) => policiesOver(reach, snapshot);
    for (const each of events) {
      const intent =
        each.op === 'recall'
          ? savingRecord(recall, 'r', recallOf(each))
          : changing([{ ...each, content: each.content && fromPlain(each.content) }]);
      const planned = await engine.commit(intent, { dryRun: true }).catch(() => {});
      const { reason } = (planned && proposal.find(planned.after, 'p')) ?? { reason: 'refused' };
      if (reason) continue;
      const passed = guarded(runAtOnce(changedBy(planned)));
      const candidate = runAtOnce(plan(snapshot, writesOf(registry))).after;
      const whole = unlessRefused(() => runAtOnce(plan(candidate, planned.writes)));
      if (!whole) continue;
      const expected = guarded(runAtOnce(changedBy(whole)))
        .filter(({ id }) => !passed.some((guard) => guard.id === id))
        .flatMap((guard) => sorted(guard.covered));
      const shift = runAtOnce(Shift.of(planned, passed));
      const found = sorted(
        runAtOnce(shift.in(changeset.find(snapshot, 'p'), changeset.find(planned.after, 'p'))),
      );
      expect(found).toEqual(expected.sort());
      seen[found.length > 0 ? 'shifted' : 'spared']++;
    }
  });
  expect(Math.min(...Object.values(seen))).toBeGreaterThan(3);
});
