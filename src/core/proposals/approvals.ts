import { count, listSome } from '../../support/text.js';
import type { Need } from '../../wire/commits.js';
import type { Scope } from '../../wire/tokens.js';
import { invalidRequest, StemmaError } from '../errors.js';
import type { Policy } from '../kinds/policy.js';
import { policy } from '../kinds/policy.js';
import { type Actor, viewerOf, writesTo } from '../model/actor.js';
import { appliesIn } from '../model/environment.js';
import type { Snapshot } from '../model/snapshot.js';
import { inScope, isPrefix } from '../model/tokens.js';
import { platformsInEnvOf, type Reach } from './reach.js';

/** A policy, and the part of some reach that it covers. */
export interface CoveringPolicy {
  readonly id: string;
  readonly terms: Policy;
  readonly covered: Reach;
}

/** @param later The state that a commit leads to, where an environment may have another parent. */
export function policiesOver(reach: Reach, snapshot: Snapshot, later = snapshot): CoveringPolicy[] {
  return [...policy.list(snapshot)].flatMap(([id, terms]) => {
    const covered = new Map<string | undefined, ReadonlySet<string>>();
    for (const [environment, platforms] of reach) {
      if (
        ![snapshot, later].some(({ environments }) =>
          appliesIn(terms.environments, environments, environment),
        )
      )
        continue;
      const named = narrowed(platforms, terms.platforms);
      if (named.size > 0) covered.set(environment, named);
    }
    return covered.size > 0 ? [{ id, terms, covered }] : [];
  });
}

function narrowed(platforms: ReadonlySet<string>, scope: Scope): ReadonlySet<string> {
  if (scope === '*') return platforms;
  if (!scope.some(isPrefix)) return new Set(scope.filter((name) => platforms.has(name)));
  return new Set([...platforms].filter((name) => inScope(scope, name)));
}

export function countsFor({ terms, covered }: CoveringPolicy, actor: Actor): boolean {
  if (terms.approvers) return terms.approvers.some((label) => actor.labels.includes(label));
  return !actor.isBearer && writesToAny(actor, platformsInEnvOf(covered));
}

export function writesToAny(actor: Actor, platformsInEnv: Iterable<string>): boolean {
  for (const platformInEnv of platformsInEnv) if (writesTo(actor, platformInEnv)) return true;
  return false;
}

/** The policies that still lack approvals. */
export function needsOf(
  policies: readonly CoveringPolicy[],
  approvals: readonly Actor[] = [],
): Need[] {
  return policies
    .map((each) => ({
      policy: each.id,
      missing: each.terms.approvals - approvals.filter((actor) => countsFor(each, actor)).length,
    }))
    .filter(({ missing }) => missing > 0);
}

/** What a commit lacks that is made with no proposal. */
export function needsOfWrite(policies: readonly CoveringPolicy[]): Need[] {
  return policies.map(({ id, terms }) => ({
    policy: id,
    missing: terms.approvals,
    ...(terms.canary && { canary: true }),
  }));
}

export function describeNeeds(needs: readonly Need[]): string {
  return listSome(
    needs.map(({ policy: id, missing, canary }) => {
      const what = [
        ...(missing > 0 ? [count(missing, 'approval')] : []),
        ...(canary ? ['a canary'] : []),
      ];
      return `${what.join(' and ')} under the policy ${id}`;
    }),
  );
}

/** Throws the refusal, if there is one, unless an admin overrides it. Gives the reason that the log is to keep. */
export function passUnless(
  refusal: StemmaError | undefined,
  actor: Actor,
  override: string | undefined,
): string | undefined {
  if (override !== undefined && !viewerOf(actor).isAdmin)
    throw new StemmaError('forbidden', 'only an admin can override a policy');
  if (override !== undefined && (typeof override !== 'string' || override.trim() === ''))
    throw invalidRequest('an override needs a reason');
  if (refusal && override === undefined) throw refusal;
  return refusal && override;
}

export function approvalRequired(needs: readonly Need[], advice = ''): StemmaError {
  return new StemmaError('approval_required', `this needs ${describeNeeds(needs)}${advice}`, {
    needs,
  });
}
