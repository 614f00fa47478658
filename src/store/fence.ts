// During an upgrade, older servers go on reading and writing until the store holds something that
// they would misread. The transaction that first stores such a thing shuts them out: from then on
// they fail /readyz and every write, as if the database were down.

import { isPrefix } from '../core/model/tokens.js';
import type { Token } from '../wire/tokens.js';
import type { Connection } from './database.js';

const TOKEN_FIELDS_OF_FORMAT_1 = [
  'id',
  'name',
  'read',
  'write',
  'admin',
  'createdAt',
  'expiresAt',
  'hash',
  'sessionOf',
];

/**
 * Later formats look at the row "needs". Format 1 does not, but before each commit and each poll it
 * casts the count of changes to tokens to an integer, which fails once this follows the number.
 */
export const NOTICE_TO_FORMAT_1 = ' (this store now needs a newer Stemma)';

/** To change tokens, format 1 reads that count in JavaScript instead, and writes back "NaN". */
export const KEEP_FORMAT_1_FROM_TOKENS =
  "CONSTRAINT stemma_needs_an_upgrade CHECK (value <> 'NaN')";

/** The oldest format that understands a token. */
export function formatOfToken(token: Token): number {
  if (token.planOnly || token.secrets) return 3;
  const hasPrefix = [token.read, token.write].some(
    (scope) => Array.isArray(scope) && scope.some(isPrefix),
  );
  const isOld = Object.keys(token).every((field) => TOKEN_FIELDS_OF_FORMAT_1.includes(field));
  return isOld && !hasPrefix ? 1 : 2;
}

/** Shuts out the servers of every format before this one. */
export async function requireFormat(connection: Connection, format: number): Promise<void> {
  if (format <= 1) return;
  await connection.query(
    "UPDATE stemma_meta SET value = value || ? WHERE name = 'tokens' AND value NOT LIKE '% %'",
    [NOTICE_TO_FORMAT_1],
  );
  await connection.query(
    "UPDATE stemma_meta SET value = ? WHERE name = 'needs' AND CAST(value AS INTEGER) < ?",
    [String(format), format],
  );
}
