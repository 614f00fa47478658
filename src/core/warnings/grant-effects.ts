import { listSome } from '../../support/text.js';
import type { Warning } from '../../wire/commits.js';
import { grant } from '../kinds/grant.js';
import type { Actor } from '../model/actor.js';
import { grantsFor, type Person } from '../model/claims.js';
import { describeRights } from '../model/describe-rights.js';
import type { Snapshot } from '../model/snapshot.js';
import type { Plan } from '../planning/plan.js';
import { unknownPlatforms } from './unknown-names.js';

/**
 * Notices of who gains and loses what by the grants that a plan writes.
 *
 * @param people Those who have a session or a token. Of others, no claims are known.
 */
export function grantEffects(
  { before, after, writes }: Plan,
  people: () => readonly Person[],
  admin: Actor,
): Warning[] {
  const ids = writes.flatMap(({ kind, key }) => (kind === grant.name ? key : []));
  if (ids.length === 0) return [];
  const known = people();
  const grantsOf = (snapshot: Snapshot, { claims }: Person) =>
    grantsFor(grant.list(snapshot), claims);
  const notices: Warning[] = [];

  const self = known.find(({ id }) => admin.labels.includes(`person:${id}`));
  if (self && !grantsOf(after, self).some(([, terms]) => terms.admin))
    notices.push({
      code: 'locks_you_out',
      message: 'you will no longer be an admin, and cannot take this back yourself',
    });

  for (const id of ids) {
    const terms = grant.find(after, id);
    const unknown = unknownPlatforms(after, terms?.read, terms?.write);
    if (unknown) notices.push({ code: 'matches_nothing', message: `grant ${id}: ${unknown}`, id });

    const sideIn = (snapshot: Snapshot) => {
      const side = grant.find(snapshot, id);
      const holders = known.filter((person) =>
        grantsOf(snapshot, person).some(([each]) => each === id),
      );
      return { rights: side && describeRights(side), holders };
    };
    const [lost, gained] = [sideIn(before), sideIn(after)];
    for (const [side, other, verb] of [
      [lost, gained, 'could until now'],
      [gained, lost, 'can from now on'],
    ] as const) {
      const names = side.holders
        .filter((person) => side.rights !== other.rights || !other.holders.includes(person))
        .map(({ name }) => name);
      if (names.length > 0)
        notices.push({
          code: 'changes_rights',
          message: `by the grant ${id}, ${listSome(names)} ${verb} ${side.rights}`,
          id,
        });
    }
  }
  return notices;
}
