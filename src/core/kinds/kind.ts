import type { JsonObject, JsonValue, Slot } from '../../json/value.js';
import type { Task } from '../../support/task.js';
import type { Warning } from '../../wire/commits.js';
import type { Snapshot } from '../model/snapshot.js';
import type { Write } from '../model/writes.js';
import type { Fields } from './fields.js';

/** All that commits, replay, revert, history, access and backups need to know of a kind of record. */
export interface RecordKind {
  /** The oldest format that understands it. Storing one shuts out the servers of older formats. */
  readonly format: number;
  readonly fields?: Fields;
  /** Throws unless they are well formed. Gives the value in the form in which it is stored. */
  parse(key: string, value: JsonValue): JsonValue;
  /** The platform, perhaps in an environment, whose readers may see the record and whose writers write it. Otherwise only admins may. */
  platformOf(key: string): string | undefined;
  valueIn(snapshot: Snapshot, key: string): Slot;
  /** Whether no output depends on it, so that a snapshot just holds it in `records`. */
  readonly isSimple?: boolean;
  /** Whether it only follows the course of a proposal. It is never reverted, and owns no commit. */
  readonly isBookkeeping?: boolean;
  /** Whether snapshots never hold it, and it is read from the log instead. */
  readonly isLogOnly?: boolean;
  /** Whether a snapshot drops it once it has this value. It is then read from the log. */
  leavesMemory?(value: JsonObject): boolean;
  /** Throws to refuse a new commit. It is given each write, of any kind; replays are not checked. */
  check?(before: Snapshot, write: Write): void;
}

/** What the routes, the API page, the library and the client need of a record that admins save by id. */
export interface AdminTerms {
  /** What saving one does. */
  readonly description: string;
  readonly example: object;
  /** The section of the API page. By default, one of its own. */
  readonly tag?: string;
  /** Whether it tells people apart, and so means nothing on a server without tokens. */
  readonly needsTokens?: boolean;
}

export interface AdminKind<Terms = object> extends RecordKind {
  readonly name: string;
  readonly fields: Fields;
  readonly admin: AdminTerms;
  /** Whether it has a part in what a range selects. */
  readonly movesRanges?: boolean;
  /** Copies, each with its id, in the order of those. */
  listing(snapshot: Snapshot): (Terms & { id: string })[];
  /** For a well-formed value that is about to be saved. Throws to refuse it. */
  checkNew?(snapshot: Snapshot, id: string, value: JsonValue): Task<Warning[]>;
}

export type TermsOf<Kind> = Kind extends AdminKind<infer Terms> ? Terms : never;
