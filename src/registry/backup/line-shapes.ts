// The shapes of a backup's records. A checksum shows that a file is whole, not that Stemma wrote it.

import { parseCheck } from '../../core/checks.js';
import { unlessRefused } from '../../core/errors.js';
import { KINDS } from '../../core/kinds/index.js';
import type { StoredCheck } from '../../store/checks.js';
import type { CommitHeader, StoredWrite } from '../../store/commit.js';
import type { HistoryRows } from '../../store/history.js';
import type { StoredToken, TokenState } from '../../store/tokens.js';
import type { StoredWebhook } from '../../store/webhooks.js';
import { webUrl } from '../../support/urls.js';

export type Fields = Readonly<Record<string, unknown>>;

/** A store reads its count of changes to tokens as a 32-bit integer. */
const MAX_TOKENS_VERSION = 2 ** 31 - 1;
const TOKEN_ID = /^[\w-]{1,128}$/;

/** The check of a field that a later format adds must accept `undefined`. */
const TOKEN_FIELDS: Readonly<Record<Exclude<keyof StoredToken, 'sessionOf'>, Check>> = {
  id: (id) => isText(id) && TOKEN_ID.test(id),
  name: isText,
  read: isScope,
  write: isScope,
  admin: (admin) => typeof admin === 'boolean',
  createdAt: isTime,
  expiresAt: (time) => time === null || isTime(time),
  hash: isText,
  environments: (scope) => scope === undefined || isScope(scope),
  overlaysOnly: (flag) => flag === undefined || flag === true,
  planOnly: (flag) => flag === undefined || flag === true,
  secrets: (scope) => scope === undefined || isScope(scope),
  defaultEnvironment: (name) => name === undefined || isText(name),
  person: (person) => person === undefined || isPerson(person),
};

type Check = (value: unknown) => boolean;

export function isHeaderAfter(
  value: unknown,
  last: CommitHeader | undefined,
): value is CommitHeader {
  const {
    revision,
    time,
    author,
    message,
    origin = 'push',
    override = '',
    owners,
  }: Fields = Object(value);
  if (origin !== 'push' || owners === '*' || !isScope(owners ?? [])) return false;
  return (
    revision === (last?.revision ?? 0) + 1 &&
    isTime(time) &&
    [author, message, override].every(isText)
  );
}

export function isWrite(write: unknown): write is StoredWrite {
  const { kind, key, value }: Fields = Object(write);
  return isText(kind) && KINDS.has(kind) && isText(key) && (value === null || isText(value));
}

export function isTokenState(value: unknown): value is TokenState {
  const { version, tokens }: Fields = Object(value);
  if (!Array.isArray(tokens) || !tokens.every(isToken)) return false;
  const differIn = (field: keyof StoredToken) =>
    new Set(tokens.map((token) => token[field])).size === tokens.length;
  // At version 0 a server is in open mode, whatever tokens there are.
  const least = Math.min(tokens.length, 1);
  return isWithin(version, least, MAX_TOKENS_VERSION) && differIn('id') && differIn('hash');
}

function isToken(value: unknown): value is StoredToken {
  const token: Fields = Object(value);
  return (
    Object.keys(token).every((key) => Object.hasOwn(TOKEN_FIELDS, key)) &&
    Object.entries(TOKEN_FIELDS).every(([key, fits]) => fits(token[key]))
  );
}

function isPerson(value: unknown): boolean {
  const { id, issuer, subject, name, claims }: Fields = Object(value);
  return [id, issuer, subject, name].every(isText) && typeof claims === 'object' && claims !== null;
}

export function isWebhook(value: unknown): value is StoredWebhook {
  const { id, url, secret, platforms = '*', format = 'json' }: Fields = Object(value);
  const isKnown = format === 'json' || format === 'slack';
  return (
    isText(id) &&
    /^[\w.-]+$/.test(id) &&
    isText(url) &&
    webUrl(url) !== undefined &&
    isText(secret) &&
    isScope(platforms) &&
    isKnown
  );
}

export function isCheck(value: unknown): value is StoredCheck {
  const { id, ...terms }: Fields = Object(value);
  return isText(id) && unlessRefused(() => parseCheck(id, terms)) !== undefined;
}

export function isHistory(record: object, upTo: number): record is HistoryRows {
  const { history, cohorts } = record as Fields;
  const isName = (value: unknown) => isText(value) && !value.includes('\0');
  const fits = (row: unknown) =>
    Array.isArray(row) &&
    row.length === 2 &&
    isName(row[0]) &&
    (history ? isWithin(row[1], 1, upTo) : isName(row[1]));
  const rows = 'history' in record ? history : cohorts;
  return upTo > 0 && Array.isArray(rows) && rows.every(fits);
}

function isScope(value: unknown): boolean {
  return value === '*' || (Array.isArray(value) && value.every(isText));
}

export function isWithin(value: unknown, least: number, most: number): boolean {
  return Number.isInteger(value) && Number(value) >= least && Number(value) <= most;
}

function isTime(value: unknown): boolean {
  return isText(value) && new Date(value).toJSON() === value;
}

function isText(value: unknown): value is string {
  return typeof value === 'string';
}
