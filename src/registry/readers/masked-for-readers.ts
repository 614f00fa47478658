import { splitEnvironment } from '../../core/model/names.js';
import { labelOf, type Secret } from '../../core/model/secrets.js';
import { entryIn } from '../../core/model/snapshot.js';
import type { Plan } from '../../core/planning/plan.js';
import { revealedBy } from '../../core/reveal-rights.js';
import { sees, type Viewer } from '../../core/visibility.js';
import { isPauseDue, runInSlices, type Task } from '../../support/task.js';
import { listSome } from '../../support/text.js';
import type { Warning } from '../../wire/commits.js';
import type { Usage } from './usage.js';

/** Says so if a commit puts a secret into an output whose readers of the last day would be given the mask. */
export async function maskedForReaders(
  planned: Plan,
  usage: Usage,
  viewer: Viewer,
): Promise<Warning[]> {
  if (planned.after.secrets.size === 0 || !(await runInSlices(addsSecrets(planned)))) return [];
  const masked = await runInSlices(maskedIn(planned, await usage.recent()));
  const shown = masked.filter((id) => sees(viewer, id));
  // Of other outputs, a writer is not to learn even that they are read.
  if (shown.length === 0) return [];
  const message = `${listSome(shown)} had reads in the last day that would now get a mask in place of a secret; give their tokens --secrets, and have them ask to reveal`;
  return [{ code: 'masked_for_readers', message, id: shown[0] }];
}

function* addsSecrets(planned: Plan): Task<boolean> {
  for (const ids of [
    planned.changed,
    ...Array.from(planned.overlaid.values(), ({ deltas }) => deltas.ids),
  ]) {
    for (const id of ids) {
      if (newSecretsIn(planned, id).length > 0) return true;
      if (isPauseDue()) yield;
    }
  }
  return false;
}

function* maskedIn(
  planned: Plan,
  reads: readonly { id: string; reveals: string }[],
): Task<string[]> {
  const masked = new Set<string>();
  for (const { id, reveals } of reads) {
    const added = newSecretsIn(planned, id);
    if (added.length > 0 && revealedBy(reveals, added).length < added.length) masked.add(id);
    if (isPauseDue()) yield;
  }
  return [...masked];
}

function newSecretsIn({ before, after }: Plan, id: string): Secret[] {
  const place = splitEnvironment(id);
  const secrets = entryIn(after, ...place)?.filling?.secrets;
  const old = secrets && entryIn(before, ...place)?.filling?.secrets;
  return [...(secrets?.values() ?? [])].filter((secret) => !old?.has(labelOf(secret)));
}
