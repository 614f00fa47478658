import { createHash } from 'node:crypto';
import { forgetting, LAST_FORGETTING } from '../../core/kinds/forgetting.js';
import { NEWEST_FORMAT } from '../../core/kinds/index.js';
import { printInto } from '../../json/print.js';
import { PIECE_BYTES, Writer } from '../../json/writer.js';
import type { Commit, CommitHeader, NewCommit, StoredWrite } from '../../store/commit.js';
import type { OtherRows, Store } from '../../store/store.js';
import type { TokenState } from '../../store/tokens.js';
import { sortBy } from '../../support/collections.js';
import { runInSlices } from '../../support/task.js';
import { isWrappedKey } from '../secrets/vault.js';
import {
  type Fields,
  isCheck,
  isHeaderAfter,
  isHistory,
  isTokenState,
  isWebhook,
  isWithin,
  isWrite,
} from './line-shapes.js';

// A backup is JSON lines: a header; the tokens; any webhooks and checks; the wrapped key of any secrets; each commit, followed by its writes; and a checksum
// of all that. Commits up to the last forgetting may not replay, so for those it also holds what replaying would give:
// their owners, and the rows of history.

const OWNERS_PER_PAGE = 500;

/** A backup that cannot be trusted. */
export class BackupError extends Error {
  override readonly name = 'BackupError';
}

/** The whole store up to a revision, in chunks of text. Later commits do not disturb it. */
export async function* writeBackup(store: Store, revision: number): AsyncIterable<string> {
  const checksum = createHash('sha256');
  let out = new Writer();
  function* flush(): Iterable<string> {
    for (const piece of out.finish()) {
      checksum.update(piece);
      yield Buffer.from(piece.buffer, piece.byteOffset, piece.length).toString();
    }
    out = new Writer();
  }
  for await (const record of recordsOf(store, revision)) {
    await runInSlices(printInto(out, record));
    out.mark('\n');
    if (out.length >= PIECE_BYTES) yield* flush();
  }
  yield* flush();
  yield `${JSON.stringify({ sha256: checksum.digest('hex') })}\n`;
}

async function* recordsOf(store: Store, revision: number): AsyncIterable<object> {
  const { version, put: tokens = [] } = await store.tokens.read();
  const start = await store.status(revision);
  const lastForgetting = () => store.records.lastWritten(forgetting.name, LAST_FORGETTING);
  const forgottenAt = await lastForgetting();
  // The oldest format that fits, so that a store which uses nothing new can still go back a release.
  yield { stemma: 'backup', format: start.needs, revision, forgottenAt: forgottenAt || undefined };
  const lasting = tokens.filter(({ sessionOf }) => !sessionOf);
  yield { access: { version, tokens: sortBy(lasting, ({ id }) => id) } };
  for (const { webhook } of await store.webhooks.list()) yield { webhook };
  for (const check of await store.checks.list()) yield { check };
  const dataKey = await store.secrets.dataKey();
  if (dataKey) yield { dataKey };
  if (forgottenAt > 0) yield* store.historyUpTo(forgottenAt);

  let owners = new Map<number, readonly string[] | null>();
  for await (const { writes, ...commit } of store.log.commits(0, revision)) {
    const isOld = commit.revision <= forgottenAt;
    if (isOld && !owners.has(commit.revision))
      owners = await store.log.ownersOf(
        Array.from({ length: OWNERS_PER_PAGE }, (_, n) => commit.revision + n),
      );
    yield { commit: isOld ? { ...commit, owners: owners.get(commit.revision) } : commit };
    for (const write of writes) yield { write };
  }
  // The pages would be of two histories, and the checksum would vouch for the mixture.
  const end = await store.status(revision);
  if (end.id !== start.id || end.time !== start.time)
    throw new BackupError('the database was rewound during the backup; take another');
  if ((await lastForgetting()) > revision)
    throw new BackupError('old values were forgotten during the backup; take another');
}

export type BackupPart =
  | { readonly revision: number; readonly forgottenAt: number }
  | { readonly access: TokenState }
  | { readonly rows: OtherRows }
  | { readonly commit: Commit & Pick<NewCommit, 'owners'> };

/** The header, the tokens, then each commit. Only its end shows a backup to be whole: until then, trust nothing. */
export async function* readBackup(lines: AsyncIterable<string>): AsyncIterable<BackupPart> {
  const checksum = createHash('sha256');
  let commit: (CommitHeader & { writes: StoredWrite[] }) | undefined;
  let revision: number | undefined;
  let forgottenAt = 0;
  let hasTokens = false;
  const webhooks = new Set<string>();
  let ended = false;
  let number = 0;

  for await (const line of lines) {
    number++;
    if (line.trim() === '') continue;
    const damaged = (reason: string) => new BackupError(`line ${number}: ${reason}`);
    if (ended) throw damaged('there is text after the end of the backup');
    const record = parseRecord(line);

    if (revision === undefined) {
      revision = readHeader(record);
      forgottenAt = Number(record.forgottenAt ?? 0);
      if (!isWithin(forgottenAt, 0, Math.max(revision, 0))) throw damaged('the header is damaged');
      yield { revision, forgottenAt };
    } else if (!hasTokens) {
      // Without them, a store that needed a token would come back open to all.
      if (!isTokenState(record.access)) throw damaged('the tokens are damaged or cut off');
      hasTokens = true;
      yield { access: record.access };
    } else if (isWebhook(record.webhook) && !webhooks.has(record.webhook.id)) {
      webhooks.add(record.webhook.id);
      yield { rows: { webhook: record.webhook } };
    } else if (isCheck(record.check)) {
      yield { rows: { check: record.check } };
    } else if (isWrappedKey(record.dataKey)) {
      yield { rows: { dataKey: record.dataKey } };
    } else if (!commit && isHistory(record, forgottenAt)) {
      yield {
        rows: 'history' in record ? { history: record.history } : { cohorts: record.cohorts },
      };
    } else if (commit && isWrite(record.write)) {
      commit.writes.push(record.write);
    } else if (isHeaderAfter(record.commit, commit)) {
      if (commit) yield { commit };
      commit = { ...record.commit, writes: [] };
    } else if (record.sha256 !== undefined) {
      const isWhole =
        record.sha256 === checksum.digest('hex') && revision === (commit?.revision ?? 0);
      if (!isWhole) throw damaged('the backup is damaged: it does not match its checksum');
      ended = true;
      continue;
    } else {
      throw damaged('the backup is damaged or cut off here');
    }
    checksum.update(`${line}\n`);
  }

  if (revision === undefined) throw new BackupError('the file is empty');
  if (!ended) throw new BackupError(`the backup is cut off after line ${number}`);
  if (commit) yield { commit };
}

function parseRecord(line: string): Fields {
  try {
    return Object(JSON.parse(line));
  } catch {
    return {};
  }
}

function readHeader({ stemma, format, revision }: Fields): number {
  if (stemma !== 'backup' || !Number.isInteger(format) || typeof revision !== 'number') {
    throw new BackupError('this is not a Stemma backup');
  }
  if (Number(format) <= NEWEST_FORMAT) return revision;
  throw new BackupError(
    `it has backup format ${format}, but this Stemma reads formats up to ${NEWEST_FORMAT}; upgrade Stemma`,
  );
}
