import { EMPTY_SNAPSHOT } from '../../core/model/snapshot.js';
import type { Plan } from '../../core/planning/plan.js';
import type { NewCommit } from '../../store/commit.js';
import { openStore } from '../../store/open.js';
import { runAtOnce } from '../../support/task.js';
import { messageOf } from '../../support/text.js';
import { encodeCommit } from '../stored.js';
import { readBackupFile, verifyBackupFile } from './file.js';
import { BackupError } from './format.js';
import { replayChecked } from './replay.js';

export interface RestoreOptions {
  readonly file: string;
  /** An empty store, or where to create one. */
  readonly db: string;
  readonly onProgress?: (done: number, total: number) => void;
}

/** Fills an empty store from a backup, wholly or not at all, and gives its revision. */
export async function restoreBackup({ file, db, onProgress }: RestoreOptions): Promise<number> {
  const { revision: total, access } = await verifyBackupFile(file);

  // Planning each commit again rebuilds the history, and proves that the store will open.
  async function* commits(): AsyncIterable<NewCommit> {
    let snapshot = EMPTY_SNAPSHOT;
    for await (const part of readBackupFile(file)) {
      if (!('commit' in part)) continue;
      const { commit } = part;
      let planned: Plan;
      try {
        planned = runAtOnce(replayChecked(snapshot, commit));
      } catch (error) {
        throw new BackupError(
          `${file}: revision ${commit.revision} is damaged: ${messageOf(error)}`,
        );
      }
      snapshot = planned.after;
      // Printed afresh, since the store's queries count on compact text.
      yield runAtOnce(encodeCommit(planned, commit));
      onProgress?.(commit.revision, total);
    }
  }

  const store = await openStore(db);
  try {
    await store.fill(commits(), access);
  } finally {
    await store.close();
  }
  return total;
}
