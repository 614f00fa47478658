import type { Snapshot } from '../../core/model/snapshot.js';
import type { Reach } from '../../core/proposals/reach.js';
import { isPauseDue, type Task } from '../../support/task.js';
import type { Sent } from './delivery.js';
import { bodyOf, type Tags } from './outlook.js';
import type { Reader } from './reader.js';
import type { Presence, Roster } from './roster.js';

export interface Change {
  readonly store: Snapshot;
  readonly candidate: Snapshot;
  /** Outside this, the candidate may be out of date. */
  readonly changed: Reach;
}

export interface Sighting {
  readonly reader: Reader;
  readonly presence: Presence;
  /** Whether what it was last sent is what the candidate gives now. */
  readonly hasCandidate: boolean;
  /** The candidate has nothing that it could read. */
  readonly wouldFail: boolean;
}

export function* survey(
  roster: Roster,
  tags: Tags,
  { store, candidate, changed }: Change,
  visit: (sighting: Sighting) => unknown,
): Task<void> {
  const now = Date.now();
  for (const { reference, readers } of roster.table.audiences()) {
    if (isPauseDue()) yield;
    if (!changed.get(reference.environment)?.has(reference.platform)) continue;
    /** For each body that these readers have, what the candidate gives them in place of the store's. */
    const proposedFor = new Map<Sent, string | undefined>();
    for (const reader of [...readers.values()]) {
      if (isPauseDue()) yield;
      const { sent } = reader;
      if (!proposedFor.has(sent)) {
        const proposed = yield* tags.bodyIn(candidate, reference, sent);
        const isSame = proposed === (yield* tags.bodyIn(store, reference, sent));
        // A reader that would get an error is changed too, though it can never have the candidate.
        proposedFor.set(sent, isSame ? undefined : (proposed ?? ''));
        yield;
      }
      const proposed = proposedFor.get(sent);
      if (proposed === undefined) continue;
      const presence = roster.presenceOf(reader, now);
      const hasCandidate = proposed === bodyOf(reader.sent);
      if (visit({ reader, presence, hasCandidate, wouldFail: proposed === '' }) === true) return;
    }
  }
}
