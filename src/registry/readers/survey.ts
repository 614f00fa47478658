import type { Snapshot } from '../../core/model/snapshot.js';
import type { Reach } from '../../core/proposals/reach.js';
import { isPauseDue, type Task } from '../../support/task.js';
import { Bodies, bodyOf, type Tags } from './outlook.js';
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
    const storedBodies = new Bodies(store, tags);
    const proposedBodies = new Bodies(candidate, tags);
    for (const reader of [...readers.values()]) {
      if (isPauseDue()) yield;
      const { sent } = reader;
      // A reader that would get an error is changed too, though it can never have the candidate.
      const proposed = yield* proposedBodies.of(reader, sent);
      if (proposed === (yield* storedBodies.of(reader, sent))) continue;
      const presence = roster.presenceOf(reader, now);
      const hasCandidate = proposed === bodyOf(reader.sent);
      if (visit({ reader, presence, hasCandidate, wouldFail: proposed === undefined }) === true)
        return;
    }
  }
}
