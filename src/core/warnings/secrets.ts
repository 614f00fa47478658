import { mapTask } from '../../support/collections.js';
import { isPauseDue, type Task } from '../../support/task.js';
import type { Warning } from '../../wire/commits.js';
import type { EnvironmentName } from '../model/ids.js';
import { formatPlatformInEnv, idIn } from '../model/names.js';
import { labelOf, type Secret } from '../model/secrets.js';
import { entriesIn } from '../model/snapshot.js';
import type { Entry } from '../output/entry.js';
import type { Plan } from '../planning/plan.js';
import { sees, type Viewer } from '../visibility.js';
import { MOST_WARNINGS } from './mistakes.js';

/** One warning for each secret and environment in which an output newly has no value for it. */
export function* unsetSecrets(
  { before, after, renewed, overlaid }: Plan,
  viewer: Viewer,
): Task<Warning[]> {
  if (!after.settings.expressions) return [];
  const warnings = new Map<string, Warning>();
  const plain = yield* usingSecrets(entriesIn(after, undefined), renewed);
  // A store with environments need not have plain values.
  const names = [...after.environments.keys()].sort();
  for (const environment of names.length > 0 ? names : [undefined]) {
    const [oldAt, nowAt] = [entriesIn(before, environment), entriesIn(after, environment)];
    const isNew = environment !== undefined && !before.environments.has(environment);
    const own = isNew
      ? Array.from({ length: after.entries.slotCount }, (_, slot) => slot)
      : (overlaid.get(environment ?? '')?.renewed ?? []);
    for (const slot of plain.concat(yield* usingSecrets(nowAt, own))) {
      if (isPauseDue()) yield;
      for (const [label, secret] of nowAt(slot)?.filling?.secrets ?? []) {
        const key = `${label} ${environment}`;
        if (secret.sealed || warnings.has(key)) continue;
        const shown = idIn(environment, (after.entries.at(slot) as Entry).id);
        if (!sees(viewer, shown)) continue;
        const old = oldAt(slot)?.filling?.secrets?.get(label);
        if (old && !old.sealed) continue;
        if (warnings.set(key, unset(shown, secret, environment)).size === MOST_WARNINGS)
          return [...warnings.values()];
      }
    }
  }
  return [...warnings.values()];
}

function usingSecrets(
  entryAt: (slot: number) => Entry | undefined,
  slots: readonly number[],
): Task<number[]> {
  return mapTask(slots, (slot) => (entryAt(slot)?.usesSecrets ? slot : undefined));
}

function unset(id: string, secret: Secret, environment: EnvironmentName | undefined): Warning {
  const command = `stemma secret put ${formatPlatformInEnv(secret.platform, environment)} ${secret.name}`;
  const where = environment === undefined ? '' : ` in ${environment}`;
  const message = `${id} uses the secret ${labelOf(secret)}, which has no value${where}; set it with "${command}"`;
  return { code: 'secret_unset', message, id };
}
