import { isDocument } from '../../core/kinds/index.js';
import type { ProposalRecord } from '../../core/kinds/proposal.js';
import { type Actor, viewerOf } from '../../core/model/actor.js';
import type { Snapshot } from '../../core/model/snapshot.js';
import type { Write } from '../../core/model/writes.js';
import { type Plan, plan } from '../../core/planning/plan.js';
import { altering } from '../../core/planning/prepare.js';
import type { CoveringPolicy } from '../../core/proposals/approvals.js';
import { findUnrestored, keepsEdits, whyNoUndo } from '../../core/proposals/undo.js';
import { sees } from '../../core/visibility.js';
import type { Store } from '../../store/store.js';
import { isVerdict } from '../commits/check-writes.js';
import { loadValue, loadValues } from '../history/encoding.js';
import { runWithinMemory } from '../memory-guard.js';

const MOST_LATER_EDITS = 200;
const KINDS_IN_OUTPUTS = [
  'settings',
  'platform',
  'version',
  'environment',
  'overlay',
  'secret',
  'recall',
];

/**
 * Whether a revert needs no approval. If not, and some policy over it has an undo window, it says why.
 *
 * @param revision The one that the plan reverts.
 */
export async function checkUndo(
  store: Store,
  planned: Plan,
  revision: number,
  policies: readonly CoveringPolicy[],
  actor: Actor,
): Promise<{ isAllowed: boolean; reason?: string }> {
  if (!policies.some(({ terms }) => terms.undoSeconds)) return { isAllowed: false };
  const [landing] = await store.proposals.landings([revision]);
  const [header] = await store.log.headers([revision]);
  if (!landing || !header)
    return { isAllowed: false, reason: 'that commit did not land a proposal' };
  const secondsAgo = (Date.now() - Date.parse(header.time)) / 1000;
  const reason =
    whyNoUndo(JSON.parse(landing.value) as ProposalRecord, secondsAgo, policies, actor) ??
    (await whyNoLongerIts(store, planned, revision)) ??
    (await whyNotRestoring(store, planned, revision - 1, policies, actor));
  return { isAllowed: reason === undefined, reason };
}

/** A value that was undone, and then set again, is somebody else's change by now. */
async function whyNoLongerIts(
  store: Store,
  { writes }: Plan,
  landing: number,
): Promise<string | undefined> {
  for (const { kind, key } of writes.filter(isDocument)) {
    const later = await store.records.revisionsAfter(landing, kind, key, MOST_LATER_EDITS);
    if (later.length === MOST_LATER_EDITS) return `${key} has been edited too often since`;
    const before = await loadValue(store, landing - 1, kind, key);
    const landed = await loadValue(store, landing, kind, key);
    for (const revision of later) {
      const value = await loadValue(store, revision, kind, key);
      if (!(await runWithinMemory(keepsEdits(before, landed, value))))
        return `revision ${revision} has changed its keys since`;
    }
  }
  return undefined;
}

async function whyNotRestoring(
  store: Store,
  planned: Plan,
  revision: number,
  policies: readonly CoveringPolicy[],
  actor: Actor,
): Promise<string | undefined> {
  const past = await rewind(store, planned.before, revision).catch((error: unknown) => {
    if (!isVerdict(error)) throw error;
  });
  if (!past) return 'what came before the landing can no longer be worked out';
  const found = await runWithinMemory(findUnrestored(planned, past, policies));
  const place = found && (sees(viewerOf(actor), found.id) ? found.place : 'a guarded value');
  return place && `${place} would not return to what it was before the landing`;
}

/** The outputs of an earlier revision. It costs what has changed since, where loading would cost the whole store. */
async function rewind(store: Store, now: Snapshot, revision: number): Promise<Snapshot> {
  const writes: Write[] = [];
  for (const kind of KINDS_IN_OUTPUTS) {
    const keys = await store.records.writtenBetween(revision, now.revision, kind);
    const values = new Map(
      (await loadValues(store, revision, kind, keys)).map((each) => [each.key, each.value]),
    );
    // A newer environment stays, since a rule may name it.
    for (const key of keys)
      if (kind !== 'environment' || values.has(key))
        writes.push({ kind, key, value: values.get(key) });
  }
  return (await runWithinMemory(plan(now, await runWithinMemory(altering(now, writes))))).after;
}
