import { StemmaError } from '../../core/errors.js';
import {
  formatOf,
  isBookkeeping,
  isDocument,
  isLogOnly,
  KINDS,
  ownersOf,
  staysInMemory,
} from '../../core/kinds/index.js';
import { idIn } from '../../core/model/names.js';
import { MOST_PACKED_BYTES } from '../../core/model/packing.js';
import { EMPTY_SNAPSHOT, type Snapshot } from '../../core/model/snapshot.js';
import type { Write } from '../../core/model/writes.js';
import { type Plan, plan, standsFor } from '../../core/planning/plan.js';
import { Packed } from '../../json/packed.js';
import { parseEnvelopeTask } from '../../json/parse-json.js';
import { printJsonTask } from '../../json/print.js';
import { isObject, type Slot } from '../../json/value.js';
import { type Commit, FORGOTTEN, type NewCommit, type StoredWrite } from '../../store/commit.js';
import type { Store } from '../../store/store.js';
import { runInSlices, type Task } from '../../support/task.js';

// Between the core, which works on values, and the store, which keeps text.

/** @param run Does the work. One that a request asks for should be given `runWithinMemory`. */
export async function loadSnapshot(
  store: Store,
  revision: number,
  run = runInSlices,
): Promise<Snapshot> {
  let writes: Write[] = [];
  for (const kind of KINDS.keys())
    if (!isLogOnly({ kind })) writes = writes.concat(await loadState(store, revision, kind, run));
  return (await run(plan(EMPTY_SNAPSHOT, writes, { revision }))).after;
}

/** Everything of one kind, as it was at a revision. */
export async function loadState(
  store: Store,
  revision: number,
  kind: string,
  run = runInSlices,
): Promise<Write[]> {
  const writes: Write[] = [];
  for await (const page of store.records.allAt(revision, kind)) {
    writes.push(...(await run(decodeWrites(page, kind === 'version'))).filter(staysInMemory));
  }
  return writes;
}

/** Those of the keys that had a value at a revision. */
export async function loadValues(
  store: Store,
  revision: number,
  kind: string,
  keys: readonly string[],
): Promise<Write[]> {
  return runInSlices(decodeWrites(await store.records.valuesAt(revision, kind, keys)));
}

export async function loadValue(
  store: Store,
  revision: number,
  kind: string,
  key: string,
): Promise<Slot> {
  return (await loadValues(store, revision, kind, [key]))[0]?.value;
}

/** For those who can do without an old value. */
export function unlessForgotten(error: unknown): undefined {
  if (!(error instanceof StemmaError && error.code === 'forgotten')) throw error;
}

/** Plans a commit that is already in a log. */
export function* replay(snapshot: Snapshot, commit: Commit): Task<Plan> {
  return yield* plan(snapshot, yield* decodeWrites(commit.writes), { revision: commit.revision });
}

/** @param packs Whether documents may stay text, so that a whole store is never held parsed. */
export function* decodeWrites(stored: readonly StoredWrite[], packs = false): Task<Write[]> {
  const writes: Write[] = [];
  for (const { kind, key, value } of stored) {
    // It names no id, since the reader may not be allowed to know of that one.
    if (value === FORGOTTEN)
      throw new StemmaError(
        'forgotten',
        'this needs an old value, which an admin has had forgotten',
      );
    if (value === null) writes.push({ kind, key, value: undefined });
    else if (packs && value[0] === '{' && value.length <= MOST_PACKED_BYTES)
      writes.push({ kind, key, value: new Packed(value) });
    // Nearly all platforms have the same value.
    else if (value === stored[writes.length - 1]?.value)
      writes.push({ kind, key, value: writes.at(-1)?.value });
    else writes.push({ kind, key, value: yield* parseEnvelopeTask(value) });
    yield;
  }
  return writes;
}

export function* encodeCommit(
  planned: Plan,
  header: Omit<Commit, 'revision' | 'writes'>,
): Task<NewCommit> {
  const stored: StoredWrite[] = [];
  let format = 1;
  for (const { kind, key, value } of planned.writes) {
    const document = planned.after.entries.get(key)?.document;
    format = Math.max(format, formatOf({ kind, value }), document?.hasPartsOrSpreads ? 2 : 1);
    stored.push({ kind, key, value: value === undefined ? null : yield* printJsonTask(value) });
    yield;
  }
  return {
    ...header,
    revision: planned.after.revision,
    writes: stored,
    affected: affectedBy(planned),
    owners: ownersOfCommit(planned),
    format,
  };
}

/** Among the owners of a commit, it marks the id of a proposal. No platform starts so. */
export const STEP_OF = '#';

/** A mere step of a proposal belongs to that, and to the owners of what it would write. */
function ownersOfCommit({ writes }: Plan): readonly string[] | null {
  const own = writes.filter((write) => !isBookkeeping(write));
  if (own.length > 0) return ownersOf(own);
  return [
    ...new Set(
      writes.flatMap(({ key, value }) => [
        STEP_OF + key,
        ...((isObject(value) && (value.get('owners') as string[] | undefined)) || []),
      ]),
    ),
  ];
}

/** The ids in whose history a commit belongs. */
function affectedBy(planned: Plan): string[] {
  const { writes, changed, deltas, overlaid } = planned;
  const written = [
    ...new Set(
      writes.filter((write) => isDocument(write) || write.kind === 'source').map(({ key }) => key),
    ),
  ];
  const inEnvironments = [...overlaid].flatMap(([name, there]) => [
    there.deltas.ids,
    written
      .filter((id) => !there.deltas.has(id) && !standsFor(planned, id, name))
      .map((id) => idIn(name, id)),
    there.turned.map(turnsOf),
  ]);
  return changed.concat(
    written.filter((id) => !deltas.has(id)),
    ...inEnvironments,
  );
}

/** Under this name, history holds when an overlay began, and ceased, to take part in an id. */
export function turnsOf(id: string): string {
  return `~${id}`;
}
