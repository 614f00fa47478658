import { count } from '../../support/text.js';
import type { Warning } from '../../wire/commits.js';
import type { Token } from '../../wire/tokens.js';
import { grant } from '../kinds/grant.js';
import { type Policy, policy } from '../kinds/policy.js';
import type { Actor } from '../model/actor.js';
import { hasExpired } from '../model/tokens.js';
import type { Plan } from '../planning/plan.js';

/** A notice for each policy that a plan saves, and that asks for more approvers or readers than it can have. */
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
    if (!terms) return [];
    return [lackOfApprovers(terms, mostApprovals(terms)), lackOfReaders(terms)].flatMap((lack) =>
      lack ? { code: 'unmeetable_policy', message: `policy ${id}: ${lack}`, id } : [],
    );
  });
}

function lackOfApprovers({ approvals }: Policy, most: number): string | undefined {
  if (most >= approvals) return undefined;
  return `it takes ${count(approvals, 'approval')}, but today a proposal could get ${most === 0 ? 'none' : `only ${most}`}; add tokens or grants for its approvers`;
}

function lackOfReaders({ canary }: Policy): string | undefined {
  const { percent = 100, readers = 1, proof } = canary ?? {};
  const wanted = proof?.readers ?? 0;
  if (percent === 100 || wanted <= readers) return undefined;
  const share = percent > 0 ? `, and ${percent}% of a small fleet may be nobody` : '';
  return `its proof takes ${count(wanted, 'reader')}, but its canary picks at most ${readers}${share}; let it pick ${wanted}`;
}
