import { EMPTY_SNAPSHOT, type Snapshot } from '../core/model/snapshot.js';
import { KINDS, type Write } from '../core/model/writes.js';
import { type Plan, plan } from '../core/planning/plan.js';
import { parseJsonTask } from '../json/parse-json.js';
import { printJson } from '../json/print.js';
import type { Commit, CommitHeader, NewCommit, Store, StoredWrite } from '../store/store.js';
import { runInSlices, type Task } from '../support/task.js';

// Between the core, which works on values, and the store, which keeps text.

export async function loadSnapshot(store: Store): Promise<Snapshot> {
  const revision = await store.head();
  const writes: Write[] = [];
  for (const kind of KINDS) {
    for await (const page of store.stateAt(revision, kind)) {
      writes.push(...(await runInSlices(decodeWrites(page))));
    }
  }
  return (await runInSlices(plan(EMPTY_SNAPSHOT, writes, revision))).after;
}

/** Plans a commit that is already in a log. */
export function* replay(snapshot: Snapshot, commit: Commit): Task<Plan> {
  return yield* plan(snapshot, yield* decodeWrites(commit.writes), commit.revision);
}

export function* decodeWrites(stored: readonly StoredWrite[]): Task<Write[]> {
  const writes: Write[] = [];
  for (const { kind, key, value } of stored) {
    writes.push({ kind, key, value: value === null ? undefined : yield* parseJsonTask(value) });
    yield;
  }
  return writes;
}

export function* encodeCommit(
  { after, writes, changed }: Plan,
  header: Omit<CommitHeader, 'revision'>,
): Task<NewCommit> {
  const stored: StoredWrite[] = [];
  for (const { kind, key, value } of writes) {
    stored.push({ kind, key, value: value === undefined ? null : printJson(value) });
    yield;
  }
  const written = writes.filter(({ kind }) => kind === 'version').map(({ key }) => key);
  const affected = [...new Set([...changed, ...written])];
  return { ...header, revision: after.revision, writes: stored, affected };
}
