import { quote } from '../../support/text.js';
import type { Scope, Token, TokenRequest } from '../../wire/tokens.js';
import { StemmaError } from '../errors.js';
import { checkEnvironmentName, checkPlatformName, splitFacet } from './names.js';

export type Rights = Pick<Token, 'admin' | 'read' | 'write' | 'environments' | 'overlaysOnly'>;

export function inScope(scope: Scope | undefined, name: string): boolean {
  return scope === '*' || scope?.includes(name) === true;
}

export function mayEnter(
  { admin, environments }: Rights,
  environment: string | undefined,
): boolean {
  return admin || environment === undefined || inScope(environments, environment);
}

/** @param facet A platform for its versions, or one in an environment for that overlay. */
export function mayWrite(rights: Rights, facet: string): boolean {
  const [platform, environment] = splitFacet(facet);
  const isAllowedThere =
    environment === undefined ? !rights.overlaysOnly : mayEnter(rights, environment);
  return rights.admin || (isAllowedThere && inScope(rights.write, platform));
}

export function mayRead(rights: Rights, facet: string): boolean {
  const [platform, environment] = splitFacet(facet);
  const { admin, read, write } = rights;
  return (
    admin ||
    (mayEnter(rights, environment) && (inScope(read, platform) || inScope(write, platform)))
  );
}

/** The default that people mean by giving just one environment to a token that cannot write. */
export function loneEnvironment(
  environments: readonly string[],
  { admin, write = [] }: Partial<Rights>,
): string | undefined {
  const [only] = environments;
  return environments.length === 1 && only !== '*' && !admin && write.length === 0
    ? only
    : undefined;
}

export function hasExpired({ expiresAt }: Token, now: number): boolean {
  return expiresAt !== null && Date.parse(expiresAt) <= now;
}

export function describeToken(
  id: string,
  { name, admin = false, expiresAt = null, ...scopes }: TokenRequest,
  now: number,
): Token {
  const [read, write] = [checkScope(scopes.read), checkScope(scopes.write)];
  if (!admin && read.length === 0 && write.length === 0) {
    throw new StemmaError('invalid_request', 'a token needs "read", "write" or "admin"');
  }
  return {
    id,
    name,
    read,
    write,
    admin,
    createdAt: new Date(now).toISOString(),
    expiresAt: expiresAt === null ? null : checkExpiry(expiresAt, now),
    ...environmentRights({ admin, read, write }, scopes),
  };
}

/** Only those that are set, so that a token which uses none is still of format 1. */
function environmentRights(
  rights: Rights,
  { environments: given, overlaysOnly, defaultEnvironment }: Partial<TokenRequest>,
): Partial<Token> {
  const environments = checkScope(given, checkEnvironmentName);
  const refuse = (message: string) => new StemmaError('invalid_request', message);
  if (overlaysOnly && (rights.admin || rights.write.length === 0 || environments.length === 0))
    throw refuse('"overlaysOnly" needs "write" and "environments", and cannot limit an admin');
  if (defaultEnvironment !== undefined) checkEnvironmentName(defaultEnvironment);
  if (!mayEnter({ ...rights, environments }, defaultEnvironment))
    throw refuse('"defaultEnvironment" must be among the "environments" of the token');
  return {
    ...(environments.length > 0 && { environments }),
    ...(overlaysOnly && { overlaysOnly }),
    ...(defaultEnvironment && { defaultEnvironment }),
  };
}

export function checkScope(scope: Scope = [], check = checkPlatformName): Scope {
  if (scope.includes('*')) return '*';
  for (const name of scope) check(name);
  return scope;
}

/** A time with no zone would mean something else on each server. */
const DATE_OR_ZONED_TIME = /^(\d{4}-\d\d-\d\d)(?:T[\d:.]+(?:Z|[+-]\d\d:\d\d))?$/;

function checkExpiry(text: string, now: number): string {
  const day = DATE_OR_ZONED_TIME.exec(text)?.[1];
  // JavaScript would take 30 February for a day in March.
  const time = day && new Date(day).toJSON()?.startsWith(day) ? Date.parse(text) : Number.NaN;
  if (time > now) return new Date(time).toISOString();
  const reason = Number.isNaN(time)
    ? 'is not a time such as 2040-01-31T12:00:00Z'
    : 'is in the past';
  throw new StemmaError('invalid_request', `"expiresAt" ${quote(text)} ${reason}`);
}
