import type { Token } from '../core/model/tokens.js';
import { type Connection, insertRows } from './database.js';
import { isTokenBeyondFormat1, NOTICE_TO_FORMAT_1, shutOutFormat1 } from './fence.js';

export interface StoredToken extends Token {
  /** SHA-256 of the secret, which itself is never stored. */
  readonly hash: string;
  /** Present in a browser's session: the id of the token that it stands for. */
  readonly sessionOf?: string;
}

export interface TokenState {
  /** Counts changes, so it is above 0 in a store that has ever had a token. */
  readonly version: number;
  readonly tokens: readonly StoredToken[];
}

export async function readTokens(connection: Connection): Promise<TokenState> {
  // One statement, so that the version is that of these very tokens.
  const rows = await connection.query<{ version: string; record: string | null }>(
    `SELECT m.value AS version, t.record FROM stemma_meta m LEFT JOIN stemma_tokens t ON 1 = 1
     WHERE m.name = 'tokens' ORDER BY t.id`,
  );
  return {
    version: Number.parseInt(rows[0]?.version ?? '', 10),
    tokens: rows.flatMap(({ record }) => (record === null ? [] : [JSON.parse(record)])),
  };
}

/** Takes the lock that makes changes to tokens take turns, and gives the state under it. */
export async function lockTokens(connection: Connection): Promise<TokenState> {
  await connection.query("UPDATE stemma_meta SET value = value WHERE name = 'tokens'");
  return readTokens(connection);
}

export async function writeTokens(
  connection: Connection,
  before: TokenState,
  after: TokenState,
): Promise<void> {
  const [had, has] = [new Set(before.tokens), new Set(after.tokens)];
  for (const { id } of before.tokens.filter((token) => !has.has(token))) {
    await connection.query('DELETE FROM stemma_tokens WHERE id = ?', [id]);
  }
  const added = after.tokens.filter((token) => !had.has(token));
  await insertRows(
    connection,
    'stemma_tokens (id, record)',
    added.map((token) => [token.id, JSON.stringify(token)]),
  );
  await connection.query(
    "UPDATE stemma_meta SET value = ? || CASE WHEN value LIKE '% %' THEN ? ELSE '' END WHERE name = 'tokens'",
    [String(after.version), NOTICE_TO_FORMAT_1],
  );
  if (added.some(isTokenBeyondFormat1)) await shutOutFormat1(connection);
}
