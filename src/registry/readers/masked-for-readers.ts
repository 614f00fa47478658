import { splitEnvironment } from '../../core/model/names.js';
import { labelOf, type Secret } from '../../core/model/secrets.js';
import { entriesIn, entryIn } from '../../core/model/snapshot.js';
import type { Entry } from '../../core/output/entry.js';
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
  for (const [environment, { renewed }] of [[undefined, planned] as const, ...planned.overlaid]) {
    const oldAt = entriesIn(planned.before, environment);
    const nowAt = entriesIn(planned.after, environment);
    for (const slot of renewed) {
      const now = nowAt(slot);
      if (now?.filling && newSecretsIn(oldAt(slot), now).length > 0) return true;
      if (isPauseDue()) yield;
    }
  }
  return false;
}

function* maskedIn(
  { before, after }: Plan,
  reads: readonly { id: string; reveals: string }[],
): Task<string[]> {
  const masked = new Set<string>();
  for (const { id, reveals } of reads) {
    const place = splitEnvironment(id);
    const added = newSecretsIn(entryIn(before, ...place), entryIn(after, ...place));
    if (added.length > 0 && revealedBy(reveals, added).length < added.length) masked.add(id);
    if (isPauseDue()) yield;
  }
  return [...masked];
}

function newSecretsIn(before: Entry | undefined, after: Entry | undefined): Secret[] {
  const secrets = after?.filling?.secrets;
  const old = before?.filling?.secrets;
  if (!secrets || secrets === old) return [];
  return [...secrets.values()].filter((secret) => !old?.has(labelOf(secret)));
}
