import type { Actor } from '../../core/model/actor.js';
import type { Plan } from '../../core/planning/plan.js';
import type { Heading, Prepared } from '../../core/planning/prepare.js';
import type { CheckedPlan } from '../../core/warnings/find-warnings.js';
import type { CommitHeader, NewCommit } from '../../store/commit.js';
import type { CheckOptions } from './check-writes.js';

export interface CommitOptions extends CheckOptions {
  readonly message?: string;
  readonly author?: string;
  /** Make every check and show the impact, but store nothing. */
  readonly dryRun?: boolean;
  /** In a dry run, skip so many `edits` and `differences`. */
  readonly offset?: number;
  /** Pass the policies without approval, for this reason, which the log keeps. */
  readonly override?: string;
}

export interface CheckedCommit extends CheckedPlan {
  readonly prepared: Prepared;
  readonly header: Heading;
}

/** How policies, proposals and webhooks take part in commits, without the engine knowing of them. */
export interface CommitHooks {
  /** The last check of a new commit. It throws to refuse it, and may add writes and warnings. */
  check(commit: CheckedCommit, options: CommitOptions, actor: Actor): Promise<CheckedCommit>;
  /** Runs before a snapshot becomes the current one, whether it was committed, replayed or loaded. */
  follow(planned: Plan): Promise<void>;
  /** What the transaction that stores a commit is to queue for webhooks. */
  announce(commit: CheckedCommit, header: Omit<CommitHeader, 'revision'>): NewCommit['announce'];
}
