import { isDeepStrictEqual } from 'node:util';
import { isBookkeeping, ownerOf } from '../../core/kinds/index.js';
import {
  comment,
  type ProposalRecord,
  peopleOf,
  proposal,
  proposalAfter,
} from '../../core/kinds/proposal.js';
import { viewerOf } from '../../core/model/actor.js';
import { platformsOfRule } from '../../core/planning/rules.js';
import { platformsInEnvOf } from '../../core/proposals/reach.js';
import { commitResult } from '../../core/results.js';
import type { CheckedPlan } from '../../core/warnings/find-warnings.js';
import type { JsonObject } from '../../json/value.js';
import type { CommitHeader, NewCommit } from '../../store/commit.js';
import { runInSlices } from '../../support/task.js';
import { atWidest, type LiveProposals } from '../proposals/live-proposals.js';

/** What a webhook is told of a revision. It never holds a value. */
export interface Announcement {
  readonly type:
    | 'commit'
    | 'test'
    | 'proposal.picked'
    | `proposal.${'opened' | 'approved' | 'advanced' | 'landed' | 'aborted' | 'commented'}`;
  readonly timestamp: string;
  readonly data: {
    readonly revision: number;
    readonly author: string;
    readonly message: string;
    readonly changedCount: number;
    readonly changed: readonly string[];
    readonly proposal?: string;
    /** Of a landing: who sent it, and who approved it. */
    readonly authors?: readonly string[];
    readonly approvers?: readonly string[];
    /** The rollouts that a commit has stopped. */
    readonly aborted?: readonly string[];
    readonly override?: string;
  };
}

/** Gives the function that words a commit for a webhook, or gives nothing if it is none of its business. */
export function announcer(
  live: LiveProposals,
  planned: CheckedPlan,
  { time, author, message, override }: Omit<CommitHeader, 'revision'>,
): NewCommit['announce'] {
  return async (platforms = '*') => {
    const viewer = viewerOf({
      rights: [{ admin: false, read: platforms, write: [], environments: '*' }],
    });
    const { changedCount, changed } = await runInSlices(commitResult(planned, {}, viewer));

    const own = planned.writes.filter((write) => !isBookkeeping(write));
    const steps: { id: string; step: Step }[] = [];
    for (const { key: id } of planned.writes.filter(({ kind }) => kind === proposal.name)) {
      const was = proposal.find(planned.before, id);
      const now = proposalAfter(planned, id) as ProposalRecord;
      const step = stepOf(was, now);
      // Beside other writes, a proposal can only land or be upset.
      if (own.length > 0 && step !== 'landed' && step !== 'aborted') continue;
      const reached = platforms === '*' ? [] : await reachedBy(live, planned, id, now);
      if ([...now.owners, ...reached].some(viewer.canRead)) steps.push({ id, step });
    }

    for (const { kind, key: id, value } of planned.writes) {
      const owners = kind === comment.name ? ((value as JsonObject).get('owners') as string[]) : [];
      if (owners.some(viewer.canRead)) steps.push({ id, step: 'commented' });
    }

    const isWritten = own.some((write) =>
      [ownerOf(write) ?? platformsOfRule(planned.before, write)].flat().some(viewer.canRead),
    );
    if (platforms !== '*' && changedCount === 0 && steps.length === 0 && !isWritten)
      return undefined;

    const main = steps.find(({ step }) => own.length === 0 || step === 'landed');
    const aborted = steps.filter((each) => each !== main).map(({ id }) => id);
    const data = {
      revision: planned.after.revision,
      author,
      message,
      changedCount,
      changed,
      proposal: main?.id,
      ...(main?.step === 'landed' && peopleOf(proposalAfter(planned, main.id) as ProposalRecord)),
      override,
    };
    const type = main ? (`proposal.${main.step}` as const) : 'commit';
    return JSON.stringify({
      type,
      timestamp: time,
      data: { ...data, ...(aborted.length > 0 && { aborted }) },
    } satisfies Announcement);
  };
}

async function reachedBy(
  live: LiveProposals,
  { before, after }: CheckedPlan,
  id: string,
  record: ProposalRecord,
): Promise<Iterable<string>> {
  // From memory alone: this runs inside the commit's transaction.
  const now = await live.reviewOf(after, id, record);
  const was = proposal.find(before, id);
  const scope =
    now.scope ??
    (was && (await live.reviewOf(before, id, was)).scope) ??
    // A stale one has no scope, but those who heard it open must hear it end.
    (await atWidest(now)).scope;
  return scope ? platformsInEnvOf(scope.changed) : [];
}

type Step = ReturnType<typeof stepOf> | 'commented';

function stepOf(was: ProposalRecord | undefined, now: ProposalRecord) {
  if (now.state === 'landed' || now.state === 'aborted') return now.state;
  if (now.seed !== was?.seed) return 'opened';
  if (now.stage > was.stage) return 'advanced';
  if (now.state === 'rolling' && !isDeepStrictEqual(now.picks, was.picks)) return 'picked';
  return now.approvals.length > was.approvals.length ? 'approved' : 'opened';
}
