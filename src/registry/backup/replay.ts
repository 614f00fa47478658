// Planning trusts its writes to have been staged. Those of a backup are checked here instead.

import { currentValue, KINDS } from '../../core/kinds/index.js';
import { formatId, platformOf, versionOf } from '../../core/model/names.js';
import { findPlatform, type Snapshot } from '../../core/model/snapshot.js';
import type { Write } from '../../core/model/writes.js';
import { type Plan, plan } from '../../core/planning/plan.js';
import type { Commit } from '../../store/commit.js';
import type { Task } from '../../support/task.js';
import { messageOf, quote } from '../../support/text.js';
import { decodeWrites } from '../stored.js';
import { BackupError } from './format.js';

/** Plans a commit, and throws if a store that held it would not load as this plan's snapshot. */
export function* replayChecked(before: Snapshot, commit: Commit): Task<Plan> {
  const writes = yield* decodeWrites(commit.writes);
  const seen = new Set<string>();
  for (const write of writes) {
    const subject = `${write.kind} ${write.key}`;
    if (seen.has(subject)) throw damaged(write, 'is written twice');
    seen.add(subject);
    checkWrite(before, write);
  }
  const planned = yield* plan(before, writes, commit.revision);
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

function damaged({ kind, key }: Write, problem: string): BackupError {
  return new BackupError(`the ${kind} ${quote(key)} ${problem}`);
}
