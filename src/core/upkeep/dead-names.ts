// Records that name a platform or an approver that does not exist. They then cover or allow less than they seem to.

import { nearestWords } from '../../support/nearest.js';
import type { Task } from '../../support/task.js';
import { listWith } from '../../support/text.js';
import type { Scope, Token } from '../../wire/tokens.js';
import type { Finding } from '../../wire/upkeep.js';
import { grant } from '../kinds/grant.js';
import { RULES } from '../kinds/index.js';
import { policy } from '../kinds/policy.js';
import { findPlatform, type Snapshot } from '../model/snapshot.js';
import { inScope, isPrefix } from '../model/tokens.js';

const MOST_NAMES_TO_COMPARE = 2000;

/** Something that an admin has saved, and what it names. */
export interface Naming {
  readonly kind: string;
  readonly id: string;
  readonly platforms: readonly (Scope | undefined)[];
  readonly approvers?: readonly string[];
}

/** The policies, contracts, recalls and locks. */
export function guardsIn(snapshot: Snapshot): Naming[] {
  return [
    ...policy.listing(snapshot).map(({ id, platforms, approvers }) => ({
      kind: policy.name,
      id,
      platforms: [platforms],
      approvers,
    })),
    ...RULES.flatMap((kind) =>
      kind
        .listing(snapshot)
        .map(({ id, platform }) => ({ kind: kind.name, id, platforms: [[platform]] })),
    ),
  ];
}

export function namingOfRights(
  kind: string,
  id: string,
  { read, write, secrets }: Partial<Pick<Token, 'read' | 'write' | 'secrets'>>,
): Naming {
  return { kind, id, platforms: [read, write, secrets] };
}

/**
 * @param others Those that a snapshot does not hold: tokens and webhooks.
 * @param approvers The labels of the tokens that could approve.
 * @param only Leaves out those that do not name this platform.
 */
export function* deadNamesIn(
  snapshot: Snapshot,
  others: readonly Naming[],
  approvers: ReadonlySet<string>,
  only?: string,
): Task<Finding[]> {
  const grants = grant.listing(snapshot);
  const labels = new Set([...approvers, ...grants.map(({ id }) => `grant:${id}`)]);
  const names = Array.from(snapshot.platforms.values(), ({ name }) => name);
  const exists = (item: string) =>
    isPrefix(item)
      ? names.some((name) => inScope([item], name))
      : findPlatform(snapshot, item) !== undefined;
  const findings: Finding[] = [];
  const all = [
    ...guardsIn(snapshot),
    ...grants.map((each) => namingOfRights(grant.name, each.id, each)),
    ...others,
  ];

  for (const { kind, id, platforms, approvers: asked = [] } of all) {
    if (only !== undefined && !platforms.some((scope) => inScope(scope, only))) continue;
    const note = (noun: string, name: string, known: readonly string[]) => {
      const near = nearestWords(name, known.slice(0, MOST_NAMES_TO_COMPARE));
      const advice =
        near.length > 0
          ? `did you mean ${listWith('or', near)}?`
          : `take it out, or remove the ${kind}`;
      findings.push({
        code: 'names_nothing',
        message: `${kind} ${id}: there is no ${noun} ${name}; ${advice}`,
        id,
      });
    };
    for (const item of new Set(
      platforms.flatMap((scope) => (scope === '*' ? [] : (scope ?? []))),
    )) {
      if (!exists(item)) note('platform', item, names);
      yield;
    }
    for (const label of asked) if (!labels.has(label)) note('approver', label, [...labels]);
  }
  return findings;
}
