import { splitEnvironment } from '../../core/model/names.js';
import { labelOf, type Secret } from '../../core/model/secrets.js';
import { entriesIn, entryIn } from '../../core/model/snapshot.js';
import type { Entry } from '../../core/output/entry.js';
import type { Plan } from '../../core/planning/plan.js';
import { versionBelow } from '../../core/read.js';
import { revealedBy } from '../../core/reveal-rights.js';
import { sees, type Viewer } from '../../core/visibility.js';
import { mapTask } from '../../support/collections.js';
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
  if (!planned.after.settings.expressions || !(await runInSlices(addsSecrets(planned)))) return [];
  const { before, after } = planned;
  const reads = await usage.recent();
  const successors = await runInSlices(successorsIn(planned));

  /** @param nextOf The plain id that a reader of one would get. */
  async function notice(
    nextOf: (id: string) => string | undefined,
    what: string,
  ): Promise<Warning[]> {
    const masked = await runInSlices(
      mapTask(reads, ({ id, reveals }) => {
        const [plainId, environment] = splitEnvironment(id);
        const next = nextOf(plainId);
        const now = next === undefined ? undefined : entryIn(after, next, environment);
        const added = newSecretsIn(entryIn(before, plainId, environment), now);
        // Of other outputs, a writer is not to learn even that they are read.
        const isMasked = added.length > 0 && revealedBy(reveals, added).length < added.length;
        return isMasked && sees(viewer, id) ? id : undefined;
      }),
    );
    if (masked.length === 0) return [];
    const message = `${listSome([...new Set(masked)])} had reads in the last day that ${what} get a mask in place of a secret; give their tokens --secrets, and have them ask to reveal`;
    return [{ code: 'masked_for_readers', message, id: masked[0] }];
  }
  return [
    ...(await notice((id) => id, 'would now')),
    ...(await notice((id) => successors.get(id), 'would, if they move to the new version,')),
  ];
}

/** By the version below it, each that is published only now. Usage does not say whose range will take them there. */
function* successorsIn({ before, writes }: Plan): Task<Map<string, string>> {
  const successors = new Map<string, string>();
  for (const { kind, key, value } of writes) {
    const isNew = kind === 'version' && value && !before.entries.get(key)?.document.published;
    const below = isNew && versionBelow(before, key);
    if (below) successors.set(below, key);
    if (isPauseDue()) yield;
  }
  return successors;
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

function newSecretsIn(before: Entry | undefined, after: Entry | undefined): Secret[] {
  const secrets = after?.filling?.secrets;
  const old = before?.filling?.secrets;
  if (!secrets || secrets === old) return [];
  return [...secrets.values()].filter((secret) => !old?.has(labelOf(secret)));
}
