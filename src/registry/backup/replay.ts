// Planning trusts its writes to have been prepared. Those of a backup are checked here instead.

import { forgetting, LAST_FORGETTING } from '../../core/kinds/forgetting.js';
import { currentValue, isLogOnly, KINDS } from '../../core/kinds/index.js';
import { formatId, platformOf, versionOf } from '../../core/model/names.js';
import { EMPTY_SNAPSHOT, findPlatform, type Snapshot } from '../../core/model/snapshot.js';
import type { Write } from '../../core/model/writes.js';
import { type Plan, plan } from '../../core/planning/plan.js';
import type { Commit, NewCommit, StoredWrite } from '../../store/commit.js';
import { groupBy } from '../../support/collections.js';
import type { Task } from '../../support/task.js';
import { messageOf, quote } from '../../support/text.js';
import { decodeWrites, encodeCommit } from '../history/encoding.js';
import { BackupError } from './format.js';

/** Takes the commits of a backup in order, and gives each as it is to be stored. */
export class Replayer {
  #snapshot = EMPTY_SNAPSHOT;
  /** Of each record, until the state can be planned. */
  readonly #lastWrites = new Map<string, StoredWrite>();

  /** @param forgottenAt The first revision at which every value is sure to be there. */
  constructor(private readonly forgottenAt: number) {}

  /** After the commits so far. */
  get snapshot(): Snapshot {
    return this.#snapshot;
  }

  *next(commit: Commit & Pick<NewCommit, 'owners'>): Task<NewCommit> {
    if (commit.revision > this.forgottenAt) {
      const planned = yield* replayChecked(this.#snapshot, commit);
      this.#snapshot = planned.after;
      // Printed afresh, since the store's queries count on compact text.
      return yield* encodeCommit(planned, commit);
    }

    const own = new Set<string>();
    for (const write of commit.writes) {
      const subject = `${write.kind} ${write.key}`;
      if (own.has(subject)) throw damaged(write, 'is written twice');
      own.add(subject);
      if (write.value === null) this.#lastWrites.delete(subject);
      else this.#lastWrites.set(subject, write);
    }
    if (commit.revision === this.forgottenAt) {
      if (!own.has(`${forgetting.name} ${LAST_FORGETTING}`))
        throw new BackupError('it forgets nothing');
      const byKind = groupBy(this.#lastWrites.values(), ({ kind }) => kind);
      const writes = [...KINDS.keys()].flatMap(
        (kind) => (!isLogOnly({ kind }) && byKind.get(kind)) || [],
      );
      this.#snapshot = (yield* replayChecked(EMPTY_SNAPSHOT, { ...commit, writes })).after;
      this.#lastWrites.clear();
    }
    return { ...commit, affected: [] };
  }
}

/** Plans a commit, and throws if a store that held it would not load as this plan's snapshot. */
function* replayChecked(before: Snapshot, commit: Commit): Task<Plan> {
  const writes = yield* decodeWrites(commit.writes);
  const seen = new Set<string>();
  for (const write of writes) {
    const subject = `${write.kind} ${write.key}`;
    if (seen.has(subject)) throw damaged(write, 'is written twice');
    seen.add(subject);
    checkWrite(before, write);
  }
  const planned = yield* plan(before, writes, { revision: commit.revision });
  for (const write of writes) checkListing(planned, write);
  return planned;
}

function checkWrite(before: Snapshot, write: Write): void {
  const { kind, key, value } = write;
  if (value === undefined) {
    if (currentValue(before, write) === undefined)
      throw damaged(write, 'is deleted, but does not exist');
    return;
  }
  try {
    KINDS.get(kind)?.parse(key, value);
  } catch (error) {
    throw damaged(write, `is malformed: ${messageOf(error)}`);
  }
}

/** Every stored version must be listed on a platform, under the very name that it is stored by. */
function checkListing({ before, after }: Plan, write: Write): void {
  const { kind, key, value } = write;
  if (kind === 'platform' && value === undefined) {
    const listed = findPlatform(before, key)?.listed ?? [];
    const isEmptied = listed.every((version) => !after.entries.has(formatId(key, version)));
    if (!isEmptied) throw damaged(write, 'is deleted without its versions');
  } else if (kind === 'version' && value !== undefined) {
    const platform = findPlatform(after, platformOf(key));
    if (!platform) throw damaged(write, 'has no platform');
    const id = formatId(platform.name, platform.scheme.parseVersion(versionOf(key)));
    if (id !== key) throw damaged(write, `should be spelled ${quote(id)}`);
  }
}

function damaged({ kind, key }: Pick<Write, 'kind' | 'key'>, problem: string): BackupError {
  return new BackupError(`the ${kind} ${quote(key)} ${problem}`);
}
