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
  const steps = Object.hasOwn(claims, name) ? [name] : name.split('.');
  return steps.reduce<unknown>(
    (parent, step) =>
      typeof parent === 'object' && parent && Object.hasOwn(parent, step)
        ? (parent as Claims)[step]
        : undefined,
    claims,
  );
}
