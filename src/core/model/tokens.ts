import { quote } from '../../support/text.js';
import type { Scope, Token, TokenRequest } from '../../wire/tokens.js';
import { StemmaError } from '../errors.js';
import { checkPlatformName } from './names.js';

type Rights = Pick<Token, 'admin' | 'read' | 'write'>;

export function mayWrite({ admin, write }: Rights, platform: string): boolean {
  return admin || write === '*' || write.includes(platform);
}

export function mayRead(rights: Rights, platform: string): boolean {
  return rights.read === '*' || rights.read.includes(platform) || mayWrite(rights, platform);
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
  };
}

function checkScope(scope: Scope = []): Scope {
  if (scope.includes('*')) return '*';
  for (const name of scope) checkPlatformName(name);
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
