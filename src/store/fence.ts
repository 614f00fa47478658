// During an upgrade, older servers go on reading and writing until the store holds something that
// they would misread. The transaction that first stores such a thing shuts them out: from then on
// they fail /readyz and every write, as if the database were down.

import { isPrefix } from '../core/model/tokens.js';
import type { Token } from '../wire/tokens.js';
import type { StoredWrite } from './commit.js';
import type { Connection } from './database.js';

const KINDS_OF_FORMAT_1 = ['platform', 'version', 'contract', 'recall'];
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

export function isWriteBeyondFormat1({ kind }: StoredWrite): boolean {
  return !KINDS_OF_FORMAT_1.includes(kind);
}

export function isTokenBeyondFormat1(token: Token): boolean {
  const hasPrefix = [token.read, token.write].some(
    (scope) => Array.isArray(scope) && scope.some(isPrefix),
  );
  return hasPrefix || Object.keys(token).some((field) => !TOKEN_FIELDS_OF_FORMAT_1.includes(field));
}

export async function shutOutFormat1(connection: Connection): Promise<void> {
  await connection.query(
    "UPDATE stemma_meta SET value = value || ? WHERE name = 'tokens' AND value NOT LIKE '% %'",
    [NOTICE_TO_FORMAT_1],
  );
  await connection.query("UPDATE stemma_meta SET value = '2' WHERE name = 'needs' AND value = '1'");
}
