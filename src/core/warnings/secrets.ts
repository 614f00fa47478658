import { isPauseDue, type Task } from '../../support/task.js';
import type { Warning } from '../../wire/commits.js';
import type { EnvironmentName } from '../model/ids.js';
import { formatPlatformInEnv, idIn } from '../model/names.js';
import { labelOf, type Secret } from '../model/secrets.js';
import { entryIn, type Snapshot } from '../model/snapshot.js';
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
  const plain = yield* usingSecrets(after, renewed);
  // A store with environments need not have plain values.
  for (const environment of after.environments.size > 0 ? after.environments.keys() : [undefined]) {
    const isNew = environment !== undefined && !before.environments.has(environment);
    const ids = isNew
      ? yield* usingSecrets(
          after,
          Array.from({ length: after.entries.slotCount }, (_, slot) => slot),
        )
      : [...plain];
    for (const slot of overlaid.get(environment ?? '')?.renewed ?? [])
      ids.push((after.entries.at(slot) as Entry).id);
    for (const id of ids) {
      if (isPauseDue()) yield;
      const shown = idIn(environment, id);
      for (const [label, secret] of entryIn(after, id, environment)?.filling?.secrets ?? []) {
        const key = `${label} ${environment}`;
        if (secret.sealed || warnings.has(key) || !sees(viewer, shown)) continue;
        const old = entryIn(before, id, environment)?.filling?.secrets?.get(label);
        if (old && !old.sealed) continue;
        if (warnings.set(key, unset(shown, secret, environment)).size === MOST_WARNINGS)
          return [...warnings.values()];
      }
    }
  }
  return [...warnings.values()];
}

function* usingSecrets({ entries }: Snapshot, slots: readonly number[]): Task<string[]> {
  const ids: string[] = [];
  for (const slot of slots) {
    const entry = entries.at(slot);
    if (entry?.usesSecrets) ids.push(entry.id);
    if (isPauseDue()) yield;
  }
  return ids;
}

function unset(id: string, secret: Secret, environment: EnvironmentName | undefined): Warning {
  const command = `stemma secret put ${formatPlatformInEnv(secret.platform, environment)} ${secret.name}`;
  const where = environment === undefined ? '' : ` in ${environment}`;
  const message = `${id} uses the secret ${labelOf(secret)}, which has no value${where}; set it with "${command}"`;
  return { code: 'secret_unset', message, id };
}
