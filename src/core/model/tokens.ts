import { quote } from '../../support/text.js';
import type { AskedRights, Scope, Token, TokenRequest } from '../../wire/tokens.js';
import { invalidRequest } from '../errors.js';
import type { EnvironmentName, PlatformInEnv } from './ids.js';
import { checkEnvironmentName, checkName, checkPlatformName, splitPlatformInEnv } from './names.js';
import type { Secret } from './secrets.js';

export type Rights = Pick<
  Token,
  'admin' | 'read' | 'write' | 'environments' | 'overlaysOnly' | 'planOnly' | 'secrets'
>;

/** Of the admin token that a server is started with. */
export const ADMIN_NAME = 'admin';

/** An item such as `ios-*` covers every name that starts so. */
export function inScope(scope: Scope | undefined, name: string): boolean {
  return (
    scope === '*' ||
    scope?.some(
      (item) => item === name || (isPrefix(item) && name.startsWith(item.slice(0, -1))),
    ) === true
  );
}

export function isPrefix(item: string): boolean {
  return item.endsWith('*');
}

/** What both of them allow. */
export function commonRights(one: Rights, other: Rights): Rights {
  if (one.admin || other.admin) return onlyRights(one.admin ? other : one);
  return onlyRights({
    admin: false,
    read: commonScope(readable(one), readable(other)),
    write: commonScope(one.write, other.write),
    environments: commonScope(one.environments, other.environments),
    overlaysOnly: one.overlaysOnly || other.overlaysOnly,
    planOnly: one.planOnly || other.planOnly,
    secrets: one.secrets && other.secrets && commonScope(one.secrets, other.secrets),
  });
}

function readable({ read, write }: Rights): Scope {
  return read === '*' || write === '*' ? '*' : [...read, ...write];
}

/** What some rights come to in one request. Those for planning write only in a dry run, and never reveal. */
export function rightsFor(rights: Rights, isDryRun: boolean): Rights {
  if (!rights.planOnly) return rights;
  const { planOnly: _, secrets: __, ...rest } = rights;
  return isDryRun ? rest : { ...rest, read: readable(rights), write: [] };
}

function commonScope(one: Scope = [], other: Scope = []): Scope {
  if (one === '*' || other === '*') return one === '*' ? other : one;
  return [
    ...new Set([
      ...one.filter((item) => inScope(other, item)),
      ...other.filter((item) => inScope(one, item)),
    ]),
  ];
}

export function onlyRights({
  admin,
  read,
  write,
  environments,
  overlaysOnly,
  planOnly,
  secrets,
}: Rights): Rights {
  return { read, write, admin, environments, overlaysOnly, planOnly, secrets };
}

/** Those of a caller as the server describes it. */
export function rightsIn(
  caller: Rights & { readonly rights?: readonly Rights[] },
): readonly Rights[] {
  return caller.rights ?? [caller];
}

export function mayEnter(
  { admin, environments }: Pick<Rights, 'admin' | 'environments'>,
  environment: EnvironmentName | undefined,
): boolean {
  return admin || environment === undefined || inScope(environments, environment);
}

/** @param platformInEnv A platform for its versions, or one in an environment for that overlay. */
export function mayWrite(rights: Rights, platformInEnv: PlatformInEnv): boolean {
  const [platform, environment] = splitPlatformInEnv(platformInEnv);
  const isAllowedThere =
    environment === undefined ? !rights.overlaysOnly : mayEnter(rights, environment);
  return rights.admin || (isAllowedThere && inScope(rights.write, platform));
}

export function mayRead(rights: Rights, platformInEnv: PlatformInEnv): boolean {
  const [platform, environment] = splitPlatformInEnv(platformInEnv);
  const { admin, read, write } = rights;
  return (
    admin ||
    (mayEnter(rights, environment) && (inScope(read, platform) || inScope(write, platform)))
  );
}

/** The right is to a platform's own secrets, wherever they appear. Reading or writing the platform does not give it. */
export function mayReveal(
  rights: Pick<Rights, 'admin' | 'secrets' | 'environments'>,
  { platform, environment }: Secret,
): boolean {
  return rights.admin || (inScope(rights.secrets, platform) && mayEnter(rights, environment));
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

export function hasExpired({ expiresAt }: Pick<Token, 'expiresAt'>, now: number): boolean {
  return expiresAt !== null && Date.parse(expiresAt) <= now;
}

export function describeToken(
  id: string,
  { name, expiresAt = null, ...asked }: TokenRequest,
  now: number,
): Omit<Token, 'person'> {
  const { read, write, admin, ...more } = checkRights('token', asked);
  const createdAt = new Date(now).toISOString();
  return {
    id,
    name,
    read,
    write,
    admin,
    createdAt,
    expiresAt: expiresAt === null ? null : checkExpiry(expiresAt, now),
    ...more,
  };
}

export function checkRights(
  holder: 'token' | 'grant',
  { admin = false, ...scopes }: AskedRights,
): Rights & AskedRights {
  const read = checkScope(scopes.read);
  const write = checkScope(scopes.write);
  if (!admin && read.length === 0 && write.length === 0)
    throw invalidRequest(`a ${holder} needs "read", "write" or "admin"`);
  const secrets = checkScope(scopes.secrets);
  const { planOnly } = scopes;
  if (planOnly && (admin || write.length === 0))
    throw invalidRequest('"planOnly" needs "write", and cannot limit an admin');
  const more = environmentRights({ admin, read, write }, scopes);
  return {
    read,
    write,
    admin,
    ...more,
    ...(planOnly && { planOnly }),
    ...(secrets.length > 0 && { secrets }),
  };
}

/** Only those that are set, so that a token which uses none is still of format 1. */
function environmentRights(
  rights: Rights,
  { environments: given, overlaysOnly, defaultEnvironment }: AskedRights,
): AskedRights {
  const environments = checkScope(given, checkEnvironmentName);
  if (overlaysOnly && (rights.admin || rights.write.length === 0 || environments.length === 0))
    throw invalidRequest(
      '"overlaysOnly" needs "write" and "environments", and cannot limit an admin',
    );
  if (defaultEnvironment !== undefined) checkEnvironmentName(defaultEnvironment);
  if (!mayEnter({ ...rights, environments }, defaultEnvironment))
    throw invalidRequest('"defaultEnvironment" must be among the "environments" of the token');
  return {
    ...(environments.length > 0 && { environments }),
    ...(overlaysOnly && { overlaysOnly }),
    ...(defaultEnvironment && { defaultEnvironment }),
  };
}

function checkPlatformOrPrefix(item: string): void {
  if (isPrefix(item)) checkName(item.slice(0, -1), 'platform name');
  else checkPlatformName(item);
}

export function checkScope(scope: Scope = [], check = checkPlatformOrPrefix): Scope {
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
  throw invalidRequest(`"expiresAt" ${quote(text)} ${reason}`);
}
