import { describe, expect, it } from 'vitest';
import { policy } from '../../src/core/kinds/policy.js';
import {
  changeset,
  changesetValue,
  proposal,
  proposalAfter,
} from '../../src/core/kinds/proposal.js';
import { EMPTY_SNAPSHOT } from '../../src/core/model/snapshot.js';
import { plan } from '../../src/core/planning/plan.js';
import { Review } from '../../src/core/proposals/review.js';
import { step } from '../../src/core/proposals/step.js';
import { runAtOnce } from '../../src/support/task.js';

const actor = (name, rights) => ({
  name,
  labels: [`token:${name}`],
  rights: [{ admin: false, read: '*', write: [], environments: '*', ...rights }],
});
const ana = actor('ana', { write: ['core'] });
const ben = actor('ben', { write: ['core'] });
const reader = actor('reader');
const admin = actor('admin', { admin: true });

const scopeOn = (platform) => {
  const reach = new Map([[undefined, new Set([platform])]]);
  return { changed: reach, answerable: reach };
};
const changes = changesetValue({
  writes: [{ kind: 'version', key: 'core/1.0.0', value: new Map() }],
});
const draft = {
  changes,
  hash: 'h',
  isUnchanged: false,
  owners: ['core'],
  scope: scopeOn('core'),
  seed: 'new',
};

const OPEN = {
  state: 'open',
  message: '',
  stage: 0,
  stages: [{ percent: 5 }],
  abortAfter: 2,
  seed: 'old',
  digest: 'd',
  authors: [ana],
  approvals: [],
  owners: ['core'],
};
const APPROVED = { ...OPEN, approvals: [ben] };
const STALE = { ...OPEN, reason: 'revision 1 wrote core/1.0.0' };
const ROLLING = { ...APPROVED, state: 'rolling', stage: 1, startedAt: 1 };
const LANDED = { ...ROLLING, state: 'landed', endedAt: 1 };
const ABORTED = { ...ROLLING, state: 'aborted', endedAt: 1 };

const send = (terms, more) => ({
  type: 'send',
  terms: { stages: OPEN.stages, abortAfter: 2, ...terms },
  draft: { ...draft, ...more },
});
const approve = (digest = 'd') => ({ type: 'approve', digest });
const advance = (stage, override) => ({ type: 'advance', stage, override });
const abort = { type: 'abort' };
const reopen = { ...send(), type: 'reopen' };
const comment = (text) => ({ type: 'comment', text });
const overtaken = { type: 'overtaken', cause: 'wrote core/1.0.0' };

/** Takes one step under a policy that wants one approval of core. */
function take(record, event, facts, others = 0) {
  const { after: snapshot } = runAtOnce(
    plan(EMPTY_SNAPSHOT, [
      policy.write('two-eyes', { platforms: ['core'], approvals: 1 }),
      ...(record ? [proposal.write('p', record), changeset.write('p', changes)] : []),
      ...Array.from({ length: others }, (_, n) => changeset.write(`other-${n}`, changes)),
    ]),
  );
  const scope = record?.reason || record?.endedAt ? undefined : scopeOn('core');
  const review = record ? new Review('p', record, scope, snapshot) : { id: 'p', snapshot };
  const known = {
    time: 'noon',
    storeId: 'here',
    rolling: [],
    hash: (text) => `#${text}`,
    ...facts,
  };
  const prepared = step(review, event, known);
  return {
    ...prepared,
    record: proposalAfter({ after: snapshot, writes: prepared.writes }, 'p'),
    kinds: prepared.writes.map(({ kind }) => kind),
  };
}

const rivalOn = (platform) =>
  new Review('rival', { ...ROLLING, owners: [platform] }, scopeOn(platform), EMPTY_SNAPSHOT);

describe('a step', () => {
  // biome-ignore format: a table
  it.each([
    ['opens', undefined, send(), { actor: ana }, { state: 'open', seed: 'new', authors: [ana] }],
    ['amends, and drops the approvals', APPROVED, send(), { actor: ben }, { seed: 'old', approvals: [], authors: [ana, ben], digest: expect.stringMatching(/^#d h/) }],
    ['keeps the digest and the approvals for a new message', ROLLING, send({ message: 'Why' }, { isUnchanged: true }), { actor: ana }, { ...ROLLING, message: 'Why' }],
    ['reopens what is aborted', ABORTED, reopen, { actor: ben }, { state: 'open', stage: 0, seed: 'old', approvals: [], authors: [ana, ben] }],
    ['leaves all as it is for a comment', ROLLING, comment('Why?'), { actor: ben }, ROLLING],
    ['revives what is stale', STALE, send({}, { isUnchanged: true }), { actor: ana }, expect.not.objectContaining({ reason: STALE.reason })],
    ['restarts a rollout', ROLLING, send({ restart: true }), { actor: ana }, { state: 'open', stage: 0 }],
    ['approves', OPEN, approve(), { actor: ben }, { approvals: [ben] }],
    ['starts a stage', APPROVED, advance(0), { actor: ana }, { state: 'rolling', stage: 1, startedAt: 2, since: 'noon', store: 'here' }],
    ['starts beside a rollout elsewhere', APPROVED, advance(0), { actor: ana, rolling: [rivalOn('web')] }, { state: 'rolling' }],
    ['lets an admin override', OPEN, advance(0, 'Outage'), { actor: admin }, { state: 'rolling' }],
    ['lands', ROLLING, advance(1), { actor: ben }, { state: 'landed', endedAt: 2, witnesses: ['token:ben'] }],
    ['aborts a rollout', ROLLING, abort, { actor: ben, brake: '2 readers refused it' }, { state: 'aborted', reason: 'aborted by ben' }],
    ['aborts what is stale', STALE, abort, { actor: ana }, { state: 'aborted' }],
    ['makes an overtaken proposal stale', OPEN, overtaken, { actor: ben }, { state: 'open', reason: 'revision 2 wrote core/1.0.0' }],
    ['aborts an overtaken rollout', ROLLING, overtaken, { actor: ben }, { state: 'aborted', reason: 'revision 2 wrote core/1.0.0' }],
    ['drops approvals that no longer fit', APPROVED, { type: 'shifted' }, { actor: ben }, { approvals: [], digest: '#d revision 2' }],
  ])('%s', (_, record, event, facts, expected) => {
    expect(take(record, event, facts).record).toMatchObject(expected);
  });

  // biome-ignore format: a table
  it.each([
    ['the same proposal again', ROLLING, send({}, { isUnchanged: true }), ana],
    ['a second approval by one person', APPROVED, approve(), ben],
    ['a second abort', ABORTED, abort, ana],
  ])('writes nothing for %s', (_, record, event, actor) => {
    expect(take(record, event, { actor }).writes).toEqual([]);
  });

  // biome-ignore format: a table
  it.each([
    ['of no proposal', undefined, abort, { actor: ana }, 'not_found', 'no proposal'],
    ['to amend without the right', OPEN, send(), { actor: reader }, 'forbidden', 'right to write'],
    ['to amend a rollout unasked', ROLLING, send(), { actor: ana }, 'rollout_conflict', '"restart"'],
    ['to a stage in no environment', undefined, send({ stages: [{ environments: ['x'] }] }), { actor: ana }, 'not_found', 'stage 1'],
    ['to reopen what is open', OPEN, reopen, { actor: ana }, 'rollout_conflict', 'aborted or stale'],
    ['to reopen what has landed', LANDED, reopen, { actor: ana }, 'rollout_conflict', 'has landed'],
    ['to comment with nothing', OPEN, comment(' '), { actor: ana }, 'invalid_request', '1 to 10,000'],
    ['to comment without end', OPEN, comment('More'), { actor: ana, commentCount: 1000 }, 'rollout_conflict', '1,000 comments'],
    ['to advance another digest', APPROVED, { ...advance(0), digest: 'e' }, { actor: ana }, 'rollout_conflict', 'look at it again'],
    ['to approve your own', OPEN, approve(), { actor: ana }, 'forbidden', 'someone else'],
    ['to approve without counting', OPEN, approve(), { actor: reader }, 'forbidden', 'no policy'],
    ['to approve another digest', OPEN, approve('e'), { actor: ben }, 'rollout_conflict', 'look at it again'],
    ['to approve what is stale', STALE, approve(), { actor: ben }, 'rollout_conflict', 'is stale'],
    ['to approve what fails now', OPEN, approve(), { actor: ben, failure: 'a cycle' }, 'rollout_conflict', 'a cycle'],
    ['to advance unapproved', OPEN, advance(0), { actor: ana }, 'approval_required', 'two-eyes'],
    ['to override as no admin', OPEN, advance(0, 'Hurry'), { actor: ana }, 'forbidden', 'only an admin'],
    ['to advance without the right', APPROVED, advance(0), { actor: reader }, 'forbidden', 'only who may'],
    ['to advance from another stage', ROLLING, advance(0), { actor: ana }, 'rollout_conflict', 'at stage 1'],
    ['to advance what has landed', LANDED, advance(1), { actor: ana }, 'rollout_conflict', 'has landed'],
    ['to advance what is aborted', ABORTED, advance(1), { actor: ana }, 'rollout_conflict', 'been aborted'],
    ['to roll over a rival', APPROVED, advance(0), { actor: ana, rolling: [rivalOn('core')] }, 'rollout_conflict', 'rival is rolling'],
    ['to be the eleventh rollout', APPROVED, advance(0), { actor: ana, rolling: Array(10).fill(rivalOn('web')) }, 'rollout_conflict', '10 proposals'],
    ['to land what readers refused', ROLLING, advance(1, 'Hurry'), { actor: admin, brake: '2 readers refused it' }, 'rollout_conflict', '2 readers refused'],
    ['to land while an abort is owed', ROLLING, advance(1), { actor: ana, brake: '' }, 'rollout_conflict', 'being aborted'],
    ['to abort without the right', ROLLING, abort, { actor: reader }, 'forbidden', 'only who may'],
    ['to abort what has landed', LANDED, abort, { actor: ana }, 'rollout_conflict', 'revert revision 1'],
  ])('is refused %s', (_, record, event, facts, code, words) => {
    expect(() => take(record, event, facts)).toThrow(
      expect.objectContaining({ code, message: expect.stringContaining(words) }),
    );
  });

  it('is refused for the proposal after the hundredth', () => {
    expect(take(undefined, send(), { actor: ana }, 99).record.state).toBe('open');
    expect(() => take(undefined, send(), { actor: ana }, 100)).toThrow('100 proposals');
  });

  it('writes the changes only when it lands', () => {
    expect(take(APPROVED, advance(0), { actor: ana }).kinds).toEqual(['proposal']);
    expect(take(ROLLING, advance(1), { actor: ana })).toMatchObject({
      kinds: ['version', 'proposal', 'changeset'],
      isApproved: true,
    });
  });

  it('names an aborted rollout only to those who may see it', () => {
    expect(take(ROLLING, overtaken, { actor: ben }).warnings).toMatchObject([{ id: 'p' }]);
    expect(take(ROLLING, overtaken, { actor: reader }).warnings[0].id).toBeUndefined();
  });
});
