import type { Grant } from '../kinds/grant.js';

export type Claims = Readonly<Record<string, unknown>>;

/** Someone who has signed on. */
export interface Person {
  /** Follows from the issuer and the subject, which alone say who it is. */
  readonly id: string;
  readonly issuer: string;
  readonly subject: string;
  /** Only shown. */
  readonly name: string;
  /** As of their last sign-in. */
  readonly claims: Claims;
  readonly lacksGroups?: true;
}

export type Granted = readonly (readonly [id: string, terms: Grant])[];

/** @param issuer Of a JWT that was sent as a bearer token; none for a person. */
export function grantsFor(
  grants: ReadonlyMap<string, Grant>,
  claims: Claims,
  issuer?: string,
): Granted {
  return [...grants].filter(
    ([, terms]) =>
      terms.issuer === issuer &&
      (terms.audience === undefined || has(claims.aud, terms.audience)) &&
      Object.entries(terms.claims).every(([name, wanted]) =>
        has(claimAt(claims, name), name === 'email' ? lowerAscii(String(wanted)) : wanted),
      ),
  );
}

/** As text, since providers disagree on whether an id is a number, and `true` a string. */
function has(claim: unknown, wanted: string | number | boolean): boolean {
  return [claim]
    .flat()
    .some(
      (item) => item !== undefined && typeof item !== 'object' && String(item) === String(wanted),
    );
}

/** Not `toLowerCase`, which turns the Kelvin sign into a "k", and so one address into another. */
function lowerAscii(text: string): string {
  return text.replace(/[A-Z]/g, (letter) => letter.toLowerCase());
}

function claimAt(claims: Claims, name: string): unknown {
  // Many providers let anyone type in any address.
  if (name === 'email')
    return has(claims.email_verified, true) && typeof claims.email === 'string'
      ? lowerAscii(claims.email)
      : undefined;
  return findDotted(claims, name);
}

/** A dot may also be part of a name, as in Kubernetes's `{"kubernetes.io": {"namespace": …}}`. */
function findDotted(parent: unknown, name: string): unknown {
  if (typeof parent !== 'object' || !parent) return undefined;
  const member = (key: string) =>
    Object.hasOwn(parent, key) ? (parent as Claims)[key] : undefined;
  let found = member(name);
  for (
    let dot = name.indexOf('.');
    found === undefined && dot >= 0;
    dot = name.indexOf('.', dot + 1)
  )
    found = findDotted(member(name.slice(0, dot)), name.slice(dot + 1));
  return found;
}

/** A person's claims, to be shown to them or to an admin. */
export function shownClaims({ claims }: Person): { claims: Claims; claimsHint?: string } {
  if (claims.email === undefined || claimAt(claims, 'email') !== undefined) return { claims };
  return {
    claims,
    claimsHint:
      'The provider does not say that "email" is verified, so no grant by that claim applies.',
  };
}
