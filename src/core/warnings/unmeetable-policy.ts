import { count } from '../../support/text.js';
import type { Warning } from '../../wire/commits.js';
import type { Token } from '../../wire/tokens.js';
import { grant } from '../kinds/grant.js';
import { type Policy, policy } from '../kinds/policy.js';
import type { Actor } from '../model/actor.js';
import { hasExpired } from '../model/tokens.js';
import type { Plan } from '../planning/plan.js';

/** A notice for each policy that a plan saves, and that asks for more approvals than there are approvers. */
export function unmeetablePolicies(
  { after, writes }: Plan,
  tokens: () => readonly Token[],
  admin: Actor,
): Warning[] {
  function mostApprovals({ approvers }: Policy): number {
    const able = tokens().filter(
      (each) => !each.planOnly && !each.person && !hasExpired(each, Date.now()),
    );
    const labelsOf = (some: readonly Token[]) =>
      new Set([...some.map(({ name }) => `token:${name}`), ...admin.labels.slice(0, 1)]);
    // A grant can stand for any number of people.
    const hasPeople = [...grant.list(after)].some(
      ([id, terms]) =>
        !terms.planOnly &&
        (approvers
          ? approvers.includes(`grant:${id}`)
          : !terms.issuer && (terms.admin || terms.write?.length)),
    );
    if (hasPeople) return Number.POSITIVE_INFINITY;
    const writers = labelsOf(able.filter((each) => each.admin || each.write.length > 0));
    // One of the writers sends the proposal, and so cannot approve it.
    if (!approvers) return writers.size - 1;
    const listed = [...labelsOf(able)].filter((label) => approvers.includes(label));
    return listed.length - Number([...writers].every((label) => listed.includes(label)));
  }

  return writes.flatMap(({ kind, key: id }) => {
    const terms = kind === policy.name && policy.find(after, id);
    const most = terms ? mostApprovals(terms) : 0;
    if (!terms || most >= terms.approvals) return [];
    const message = `policy ${id}: it takes ${count(terms.approvals, 'approval')}, but today a proposal could get ${most === 0 ? 'none' : `only ${most}`}; add tokens or grants for its approvers`;
    return { code: 'unmeetable_policy', message, id };
  });
}
