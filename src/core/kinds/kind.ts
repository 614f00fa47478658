import type { JsonValue, Slot } from '../../json/value.js';
import type { Snapshot } from '../model/snapshot.js';
import type { Write } from '../model/writes.js';

/** All that staging, replay, revert, history, access and backups need to know of a kind of record. */
export interface RecordKind {
  /** Throws unless they are well formed. Gives the value in the form in which it is stored. */
  parse(key: string, value: JsonValue): JsonValue;
  /** The platform, perhaps in an environment, whose readers may see the record and whose writers write it. Otherwise only admins may. */
  platformOf(key: string): string | undefined;
  valueIn(snapshot: Snapshot, key: string): Slot;
  /** Whether no output depends on it, so that a snapshot just holds it in `records`. */
  readonly isPlain?: boolean;
  /** Whether it only follows the course of a proposal. It is never reverted, and owns no commit. */
  readonly isBookkeeping?: boolean;
  /** Throws to refuse a new commit. It is given each write, of any kind; replays are not checked. */
  check?(before: Snapshot, write: Write): void;
}
