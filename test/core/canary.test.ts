import fc from 'fast-check';
import { expect, it } from 'vitest';
import { environment } from '../../src/core/kinds/environment.js';
import { policy } from '../../src/core/kinds/policy.js';
import { changesetValue, proposalAfter } from '../../src/core/kinds/proposal.js';
import { EMPTY_SNAPSHOT } from '../../src/core/model/snapshot.js';
import { plan } from '../../src/core/planning/plan.js';
import { questionsAt } from '../../src/core/proposals/proof.js';
import { Review } from '../../src/core/proposals/review.js';
import { formatStage, parseCanary, parseStage } from '../../src/core/proposals/stage-text.js';
import { step } from '../../src/core/proposals/step.js';
import { fromPlain } from '../../src/json/plain.js';
import { runAtOnce } from '../../src/support/task.js';

const PARENTS = { staging: undefined, prod: undefined, eu: 'prod', us: 'prod' };
const NAMES = Object.keys(PARENTS);
const PLACES = [undefined, ...NAMES];
const PLATFORMS = ['ios', 'web'];
const ana = {
  name: 'ana',
  labels: ['token:ana'],
  rights: [{ admin: false, read: '*', write: '*', environments: '*' }],
};

const some = (values) => fc.subarray(values, { minLength: 1 });
const partly = (fields, requiredKeys = []) =>
  fc.record(fields, { requiredKeys, noNullPrototype: true });
const percents = fc.constantFrom(0, 5, 50, 100);
const holdSeconds = fc.constantFrom(0, 60, 600);
const proofs = partly({
  readers: fc.constantFrom(1, 3),
  percent: fc.constantFrom(50, 100),
  checks: some(['up', 'errors']),
}).filter((proof) => Object.keys(proof).length > 0);
const policies = partly(
  {
    platforms: some(PLATFORMS),
    environments: some(NAMES),
    canary: partly(
      {
        percent: percents,
        readers: fc.constantFrom(1, 3),
        holdSeconds,
        proof: proofs,
        after: fc.subarray(NAMES, { maxLength: 1 }),
      },
      ['percent'],
    ),
  },
  ['platforms', 'canary'],
);
const stageFields = {
  environments: some(NAMES),
  percent: percents,
  readers: some(['a', 'b']),
  count: fc.constantFrom(1, 3),
  holdSeconds,
  proof: proofs,
};
/** How the world stands at one try. A witness is of one platform in one place, and has run it for so long, or has not. */
const worlds = fc.record({
  heldSeconds: fc.constantFrom(0, 60, 600, 600),
  passing: fc.oneof(fc.subarray(['up', 'errors']), fc.constant(['up', 'errors'])),
  fleet: fc.array(
    fc.tuple(
      fc.constantFrom(...PLATFORMS),
      fc.constantFrom(...PLACES),
      fc.constantFrom(undefined, 0, 60, 60, 60, 60),
    ),
    { maxLength: 40, size: 'max' },
  ),
});
const reaches = fc
  .array(fc.subarray(PLATFORMS), { minLength: PLACES.length, maxLength: PLACES.length })
  .map((lists) => new Map(PLACES.map((place, index) => [place, new Set(lists[index])])));

const PERFECT = {
  heldSeconds: 600,
  passing: ['up', 'errors'],
  fleet: PLATFORMS.flatMap((platform) =>
    PLACES.flatMap((place) => [1, 2, 3].map(() => [platform, place, 60])),
  ),
};

/** Sends a proposal, and advances it whenever `step` lets it. Gives its stages, and the world in which each step was taken. */
function play(terms, reach, stagesFrom, tries) {
  const apply = (snapshot, writes) => runAtOnce(plan(snapshot, writes)).after;
  let snapshot = apply(EMPTY_SNAPSHOT, [
    ...NAMES.map((key) => ({
      kind: 'environment',
      key,
      value: environment.parse(key, fromPlain({ parent: PARENTS[key] })),
    })),
    ...terms.map((each, n) => policy.write(`p${n}`, { ...each, approvals: 0 })),
  ]);
  const scope = { changed: reach, answerable: reach };
  const facts = {
    actor: ana,
    time: '2027-01-01T00:00Z',
    storeId: 'here',
    rolling: [],
    hash: String,
  };
  const draft = { changes: changesetValue({ writes: [] }), hash: '', owners: [], scope, seed: 's' };
  const send = (stages) =>
    step({ id: 'p', snapshot }, { type: 'send', terms: { stages }, draft }, facts).writes;
  const recordIn = (writes) => proposalAfter({ after: snapshot, writes }, 'p');
  let writes = send(stagesFrom(recordIn(send([])).stages));
  const { stages } = recordIn(writes);
  const taken = [];
  for (const world of tries) {
    const record = recordIn(writes);
    if (record.state === 'landed') break;
    snapshot = apply(snapshot, writes);
    const review = new Review('p', record, scope, snapshot);
    const witnesses = questionsAt(review, record.stage - 1).map(
      ({ key, heeds, isThere, steadySeconds }) => {
        const heard = world.fleet.filter(
          ([platform, place]) => reach.get(place).has(platform) && heeds(platform, place),
        );
        const applied = heard.filter(([, , seconds]) => seconds !== undefined);
        const steady = applied.filter(
          ([, place, seconds]) => isThere(place) && seconds >= steadySeconds,
        ).length;
        return [
          key,
          {
            applied: applied.length,
            silent: heard.length - applied.length,
            refused: 0,
            lost: 0,
            steady,
            affected: 1,
            writers: 0,
          },
        ];
      },
    );
    const checks = new Map(world.passing.map((id) => [id, { result: 'pass', isCurrent: true }]));
    const findings = { heldSeconds: world.heldSeconds, witnesses: new Map(witnesses), checks };
    try {
      ({ writes } = step(review, { type: 'advance', stage: record.stage }, { ...facts, findings }));
      taken.push(world);
    } catch (error) {
      if (!['canary_required', 'too_early', 'unproven'].includes(error.code)) throw error;
    }
  }
  return { stages, taken, hasLanded: taken.length > stages.length };
}

// From here on, the contract in plain words. It shares no code with the product.
const isUnder = (place, name) => place === name || PARENTS[place] === name;
const isIn = (place, names) => !names || names.some((name) => isUnder(place, name));
const shareOf = ({ percent, readers, count }) => percent ?? (readers || count ? 0 : 100);
const namedBy = ({ readers = [], count = 0 }) => readers.length + count;
const serves = (stage, place) =>
  isIn(place, stage.environments) && shareOf(stage) + namedBy(stage) > 0;

function* breaches({ platforms, environments, canary }, reach, { stages, taken, hasLanded }) {
  const { percent, readers = 1, holdSeconds: hold = 0, proof = {}, after = [] } = canary;
  const begun = stages.slice(0, taken.length);
  for (const name of environments ?? [undefined]) {
    const earlier = after.filter((each) => !(name && isUnder(name, each)));
    const covered = PLACES.filter(
      (place) =>
        (!name || isUnder(place, name)) && platforms.some((each) => reach.get(place).has(each)),
    );
    const guarded = covered.filter((place) => !earlier.some((each) => isUnder(place, each)));
    let first = begun.findIndex((stage) => guarded.some((place) => serves(stage, place)));
    if (covered.length === 0 || (first < 0 && !hasLanded)) continue;
    if (first < 0 && guarded.length > 0) yield 'it landed with no canary';
    if (first < 0) first = stages.length;

    for (const place of NAMES.filter((each) => reach.get(each).size > 0 && isIn(each, earlier))) {
      const wasWhole = (stage, index) =>
        serves(stage, place) && shareOf(stage) === 100 && taken[index + 1].heldSeconds >= hold;
      if (!begun.slice(0, first).some(wasWhole)) yield `it did not wait for ${place}`;
    }
    if (!begun[first]) continue;
    if (shareOf(begun[first]) > percent || namedBy(begun[first]) > readers)
      yield 'its canary was too large';
    const end = taken[first + 1];
    if (!end) continue;
    if (end.heldSeconds < hold) yield 'its canary ended early';
    if (proof.checks?.some((id) => !end.passing.includes(id))) yield 'a check had not passed';
    if ((proof.readers ?? proof.percent) === undefined) continue;
    const witnesses = end.fleet.filter(
      ([platform, place]) =>
        platforms.includes(platform) && guarded.includes(place) && reach.get(place).has(platform),
    );
    const having = (seconds) => witnesses.filter(([, , ran]) => ran >= seconds).length;
    if (
      having(Math.min(60, hold)) < (proof.readers ?? 1) ||
      having(0) * 100 < (proof.percent ?? 90) * witnesses.length
    )
      yield 'it was not proven';
  }
}

const policyLists = fc.array(policies, { minLength: 1, maxLength: 3 });

it('lets nothing go beyond its canary, or land, without the hold and the proof', () => {
  let landings = 0;
  // Random stages seldom meet a policy, so most are the least that do, with something changed, dropped or added.
  const edits = fc.array(
    fc.tuple(
      fc.nat(4),
      fc.constantFrom('change', 'change', 'drop', 'add', 'unset'),
      partly(stageFields),
      fc.constantFrom(...Object.keys(stageFields)),
    ),
    { maxLength: 2 },
  );
  const tries = fc.array(fc.oneof(worlds, fc.constant(PERFECT)), { minLength: 12, maxLength: 12 });
  fc.assert(
    fc.property(policyLists, reaches, edits, tries, (terms, reach, changes, attempts) => {
      const edited = (least) =>
        changes.reduce((stages, [at, how, stage, field]) => {
          const index = at % (stages.length + 1);
          if (how === 'add' || index === stages.length) return stages.toSpliced(index, 0, stage);
          if (how === 'drop') return stages.toSpliced(index, 1);
          return stages.with(index, {
            ...stages[index],
            [field]: how === 'unset' ? undefined : stage[field],
          });
        }, least);
      const played = play(terms, reach, edited, attempts);
      landings += Number(played.hasLanded && played.stages.length > 0);
      expect(terms.flatMap((each) => [...breaches(each, reach, played)])).toEqual([]);
    }),
    { numRuns: 1500 },
  );
  expect(landings).toBeGreaterThan(300);
});

it('gives stages that can land, unless policies wait for each other', () => {
  fc.assert(
    fc.property(policyLists, reaches, (terms, reach) => {
      const { stages, hasLanded } = play(terms, reach, (least) => least, Array(21).fill(PERFECT));
      const mayCircle = terms.some(({ canary }) => canary.after?.length) && terms.length > 1;
      expect(hasLanded || (mayCircle && stages.length === 0)).toBe(true);
    }),
    { numRuns: 500 },
  );
});

it('reads stages and canaries as they are written', () => {
  const stage = {
    environments: ['prod', 'eu'],
    percent: 0.5,
    count: 2,
    holdSeconds: 600,
    proof: { readers: 3, percent: 80, checks: ['a', 'b'], withinSeconds: 1800 },
  };
  expect(parseStage('prod,eu:0.5%:count=2:10m:proof=3:proof=80%:check=a,b:within=30m')).toEqual(
    stage,
  );
  expect(parseStage(formatStage(stage))).toEqual(stage);
  expect(parseCanary('readers=2:1h:check=a')).toEqual({
    percent: 0,
    readers: 2,
    holdSeconds: 3600,
    proof: { checks: ['a'] },
  });
  for (const text of ['cuont=2', 'prod:count=two', 'prod:proof=1:proof=2', 'prod:within=30'])
    expect(() => parseStage(text)).toThrow('is not a stage');
  for (const text of ['prod:5%', '10m', '5%:readers=qa'])
    expect(() => parseCanary(text)).toThrow('is not a canary');
});
