import { hash } from 'node:crypto';
import { isDeepStrictEqual } from 'node:util';
import type { Grant } from '../../core/kinds/grant.js';
import { type Claims, grantsFor, type Person } from '../../core/model/claims.js';
import { checkRights, commonRights, onlyRights, type Rights } from '../../core/model/tokens.js';
import type { StoredToken } from '../../store/tokens.js';
import { Caller, type Identity } from './caller.js';

/** Someone whose rights come from grants: a person, by a session or a token, or the bearer of a JWT. */
export interface Grantee {
  readonly identity: Identity;
  /** Their identity, as policies count it. */
  readonly label: string;
  readonly claims: Claims;
  /** Of a JWT. */
  readonly issuer?: string;
  /** Those of a person's token, which grants can only narrow. */
  readonly bound?: Rights;
  holds(): boolean;
}

export function granteeOf(token: StoredToken, person: Person, holds: () => boolean): Grantee {
  const bound = token.sessionOf === person.id ? undefined : token;
  return { identity: token, label: `person:${person.id}`, claims: person.claims, bound, holds };
}

/** The caller that the grants make of someone. It lapses as soon as they would make another. */
export function callerByGrants(
  grantee: Grantee,
  grantsNow: () => ReadonlyMap<string, Grant>,
): Caller {
  const { identity, label, claims, issuer, bound } = grantee;
  let knownGrants = grantsNow();
  const granted = grantsFor(knownGrants, claims, issuer);
  const grants = granted.map(([id]) => id);

  const given = granted.map(([, terms]) => checkRights('grant', terms));
  const rights = given
    .map((each) => (bound ? commonRights(each, bound) : onlyRights(each)))
    .filter(({ admin, read, write }) => admin || read.length + write.length > 0);
  const defaults = new Set(given.flatMap((each) => each.defaultEnvironment ?? []));
  const defaultEnvironment =
    bound || defaults.size > 1 ? identity.defaultEnvironment : [...defaults][0];

  function isLive(): boolean {
    const now = grantsNow();
    if (now !== knownGrants && isDeepStrictEqual(grantsFor(now, claims, issuer), granted))
      knownGrants = now;
    return now === knownGrants && grantee.holds();
  }
  const approving = granted.filter(([, terms]) => !terms.planOnly && !bound?.planOnly);
  const labels = [label, ...approving.map(([id]) => `grant:${id}`)];
  const actor = {
    name: identity.person?.name ?? identity.name,
    labels,
    rights,
    ...(issuer && { isBearer: true }),
  };
  return new Caller({ ...identity, defaultEnvironment }, isLive, { actor, grants });
}

/** Short, and the same on every server. */
export function subjectId(issuer: string, subject: string): string {
  return hash('sha256', JSON.stringify([issuer, subject])).slice(0, 32);
}
