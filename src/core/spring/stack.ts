// Spring can have several profiles at once, but an output belongs to one environment.

import { canonical } from '../../json/canonical.js';
import type { JsonObject } from '../../json/value.js';
import { isPauseDue, type Task } from '../../support/task.js';
import { Conditional } from '../conditions/conditional.js';
import { type Origin, originsOf } from '../insight/origins.js';
import { splitEnvironment, splitPlatformInEnv } from '../model/names.js';
import { entryIn } from '../model/snapshot.js';
import type { Entry } from '../output/entry.js';
import type { Located } from '../read.js';
import { objectOf, type Settings, settingsOf } from './settings.js';

/**
 * The first output, with what each later one's environment sets or removes laid over it.
 *
 * @param outputOf Gives the values to show, if not those with masks. What an environment sets is told by the masks.
 */
export function* stackOutputs(
  outputs: readonly Located[],
  outputOf?: (entry: Entry) => Task<JsonObject>,
): Task<JsonObject> {
  const stacked: Settings = new Map();
  const applied = new Set<string | undefined>();
  for (const [index, { snapshot, entry, id }] of outputs.entries()) {
    const [plainId, environment = ''] = splitEnvironment(id);
    const lineage = snapshot.environments.get(environment)?.lineage ?? [];
    // A parent that two environments share applies once, or it would undo the first one's settings.
    const depth = lineage.findLastIndex((name) => name !== environment && applied.has(name));
    const own = lineage.slice(depth + 1);
    const base = (entryIn(snapshot, plainId, lineage[depth]) as Entry).for(entry.context);
    const beneath: Settings = index === 0 ? new Map() : yield* settingsOf(yield* base.build());
    const settings = yield* settingsOf(yield* entry.build());
    const shown =
      outputOf && entry.usesSecrets ? yield* settingsOf(yield* outputOf(entry)) : settings;
    const origins = index === 0 ? undefined : yield* originsOf(entry);

    for (const name of beneath.keys()) {
      if (!settings.has(name)) stacked.delete(name);
      if (isPauseDue()) yield;
    }
    for (const [name, setting] of settings) {
      const old = beneath.get(name);
      // An overlay that repeats the value beneath it still overrides an earlier profile.
      const isOwn =
        !old ||
        own.includes(overlayAt(entry, origins, setting.path) ?? '') ||
        (old.value !== setting.value &&
          (yield* canonical(old.value)) !== (yield* canonical(setting.value)));
      if (isOwn) stacked.set(name, shown.get(name) ?? setting);
      if (isPauseDue()) yield;
    }
    for (const name of lineage) applied.add(name);
  }
  return yield* objectOf(stacked);
}

/** If an overlay set the value that this reader gets, its environment. */
function overlayAt(
  { choice }: Entry,
  root: Origin | undefined,
  path: readonly string[],
): string | undefined {
  const origin = path.reduce((parent, key) => parent?.members?.get(key), root);
  if (!origin) return undefined;
  const { source, data, fallbackSource } = origin;
  const hasCases = choice && fallbackSource !== undefined && data instanceof Conditional;
  const giver = hasCases
    ? (data.cases[choice.winnerOf(data.text)]?.writer ?? fallbackSource)
    : source;
  return splitPlatformInEnv(giver)[1];
}
