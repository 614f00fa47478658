import { invalidRequest } from '../../core/errors.js';
import type { Claims, Person } from '../../core/model/claims.js';
import { formatSize } from '../../support/text.js';
import { subjectId } from '../access/grantees.js';

const MOST_CLAIM_BYTES = 64 * 1024;

/** These are about one sign-in, and not about the person. */
const FLEETING = /^(?:exp|iat|nbf|jti|sid|nonce|auth_time|[acs]t?_hash|aio|rh|uti|_claim_\w+)$/;

export function personOf(idToken: Claims & { iss: string; sub: string }, userInfo: Claims): Person {
  const { iss: issuer, sub: subject } = idToken;
  const all: Record<string, unknown> = { ...userInfo, ...idToken };
  // One source must not vouch for the address that the other gave.
  if (userInfo.email !== all.email) all.email_verified = idToken.email_verified;
  else if (idToken.email === undefined) all.email_verified = userInfo.email_verified;

  const claims = Object.fromEntries(
    Object.entries(all).filter(([name, value]) => value !== undefined && !FLEETING.test(name)),
  );
  if (JSON.stringify(claims).length > MOST_CLAIM_BYTES)
    throw invalidRequest(
      `the provider sent over ${formatSize(MOST_CLAIM_BYTES)} of claims; have it send only the groups that Stemma needs`,
    );

  const address = String(all.email_verified) === 'false' ? undefined : all.email;
  const name = [address, all.name, all.preferred_username].find(
    (each) => typeof each === 'string' && each.trim() !== '',
  );
  // Entra ID says so in one of these two ways.
  const lacksGroups =
    all.groups === undefined && Boolean(Object(all._claim_names).groups ?? all.hasgroups);
  return {
    id: subjectId(issuer, subject),
    issuer,
    subject,
    name: String(name ?? subject).slice(0, 128),
    claims,
    ...(lacksGroups && { lacksGroups }),
  };
}
