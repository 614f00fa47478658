import { quote } from '../../support/text.js';
import type { Need } from '../../wire/commits.js';
import { StemmaError } from '../errors.js';
import type { ProposalRecord } from '../kinds/proposal.js';
import { type Actor, isAmong, viewerOf, writesTo } from '../model/actor.js';
import type { Snapshot } from '../model/snapshot.js';
import { type CoveringPolicy, countsFor, needsOf, policiesOver, writesToAny } from './approvals.js';
import { demandsOf, Staging } from './canary.js';
import { platformsInEnvOf } from './reach.js';
import type { Scope } from './scope.js';
import { exposedBy, quorumOf } from './stages.js';

export function conflict(message: string): StemmaError {
  return new StemmaError('rollout_conflict', message);
}

/** A proposal that the actor may not see is answered just as one that does not exist. */
export function noProposal(id: string): StemmaError {
  return new StemmaError('not_found', `there is no proposal ${quote(id)}`);
}

/** One proposal at one revision: which approvals it lacks, and who may do what with it. */
export class Review {
  readonly policies: readonly CoveringPolicy[];
  #staging: Staging | undefined;

  /** @param scope Absent if the proposal has ended or is stale. */
  constructor(
    readonly id: string,
    readonly record: ProposalRecord,
    readonly scope: Scope | undefined,
    readonly snapshot: Snapshot,
  ) {
    this.policies = scope ? policiesOver(scope.answerable, snapshot) : [];
  }

  withScope(scope: Scope): Review {
    return new Review(this.id, this.record, scope, this.snapshot);
  }

  /** How its stages stand to the canaries that its policies require. */
  get staging(): Staging {
    const {
      policies,
      scope,
      record,
      snapshot: { environments },
    } = this;
    this.#staging ??= new Staging(
      demandsOf(policies, scope?.answerable ?? new Map(), environments),
      record.stages,
      environments,
    );
    return this.#staging;
  }

  /** Open and not stale. */
  get isPending(): boolean {
    return this.record.state === 'open' && this.record.reason === undefined;
  }

  get isLive(): boolean {
    return this.record.state === 'open' || this.record.state === 'rolling';
  }

  /** What it lacks to land. */
  get needs(): Need[] {
    return needsOf(this.policies, this.record.approvals);
  }

  /** What it lacks for its next step. */
  get nextNeeds(): Need[] {
    const { stage, stages } = this.record;
    return stage < stages.length ? this.needsAtStage(stage + 1) : this.needs;
  }

  needsAtStage(stage: number): Need[] {
    const { scope, snapshot, record } = this;
    const exposed = exposedBy(
      record.stages.slice(0, stage),
      snapshot.environments,
      scope?.answerable ?? new Map(),
    );
    const ids = policiesOver(exposed, snapshot).map(({ id }) => id);
    return this.needs.filter((need) => ids.includes(need.policy));
  }

  isApprover(actor: Actor): boolean {
    return this.policies.some((policy) => countsFor(policy, actor));
  }

  /** With no policy too, an approval can stand in for readers that a stage asks and that do not exist. */
  mayApprove(actor: Actor): boolean {
    const asksReaders = this.record.stages.some(({ proof }) => quorumOf(proof));
    return this.isApprover(actor) || (asksReaders && !actor.isBearer && this.mayAmend(actor));
  }

  awaits(actor: Actor): boolean {
    const { authors, approvals } = this.record;
    if (isAmong(actor, authors) || isAmong(actor, approvals)) return false;
    return this.policies.some(
      (policy) => countsFor(policy, actor) && needsOf([policy], approvals).length > 0,
    );
  }

  mayAmend(actor: Actor): boolean {
    return this.record.owners.every((platformInEnv) => writesTo(actor, platformInEnv));
  }

  /** Whether the actor may advance or abort it. */
  maySteer(actor: Actor): boolean {
    return this.mayAmend(actor) || this.isApprover(actor);
  }

  /** Its message, its reason and its comments may speak of all that it writes, so they take the right to read all that. */
  isReadableBy(actor: Actor): boolean {
    return this.record.owners.every(viewerOf(actor).canRead);
  }

  isShownTo(actor: Actor): boolean {
    const { owners, witnesses = [], reached = [] } = this.record;
    return (
      writesToAny(actor, owners) ||
      writesToAny(actor, this.scope ? platformsInEnvOf(this.scope.changed) : reached) ||
      this.isApprover(actor) ||
      actor.labels.some((label) => witnesses.includes(label))
    );
  }
}
