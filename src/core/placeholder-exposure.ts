// A placeholder inside a part brings a value from outside it to all who take that part. That must
// not carry a value that its writer cannot read to a platform that did not take it before.

import { formatPointer } from '../json/pointer.js';
import { isPauseDue, type Task } from '../support/task.js';
import { quote } from '../support/text.js';
import { StemmaError } from './errors.js';
import { splitMention } from './model/directives.js';
import type { Use } from './model/document.js';
import { layersOf } from './model/environment.js';
import { platformOf, splitPlatformInEnv } from './model/names.js';
import { entryIn, publishedIds, type Snapshot } from './model/snapshot.js';
import type { Entry } from './output/entry.js';
import type { Spot } from './placeholders/spots.js';
import type { Plan } from './planning/plan.js';
import { sees, type Viewer } from './visibility.js';

type Keys = readonly string[];

/** Refuses a plan in which a placeholder newly brings such a value into a part. */
export function* refuseExposure(planned: Plan, writer: Viewer): Task<void> {
  const { before, after } = planned;
  if (writer.seesAll || !after.settings.expressions) return;
  const sources = new Sources();
  for (const [environment, { renewed }] of [[undefined, planned] as const, ...planned.overlaid]) {
    const taken = new Map<string, ReadonlySet<string>>();
    for (const slot of renewed) {
      if (isPauseDue()) yield;
      const { id } = after.entries.at(slot) as Entry;
      const platform = platformOf(id);
      for (const [use, parent] of usesOf(entryIn(after, id, environment) as Entry)) {
        // The id of an entry has its environment only if an overlay takes part in it.
        if (!parent.filling || use.reference.platform === platform || sees(writer, parent.id))
          continue;
        const [part = [], ...brought] = yield* sources.of(parent, use);
        const own = new Set([formatPointer(part)]);
        if (brought.length === 0) continue;
        const old = taken.get(platform) ?? (yield* sources.takenBy(before, platform, environment));
        taken.set(platform, old);
        for (const keys of brought) {
          if (!isWithin(own, '', keys) && !isWithin(old, use.reference.platform, keys))
            throw exposed(writer, id, use, parent);
          if (isPauseDue()) yield;
        }
      }
    }
  }
}

function* usesOf(entry: Entry): Iterable<readonly [Use, Entry]> {
  for (const layer of layersOf(entry))
    for (const use of layer.document.uses) yield [use, layer.parent(use.reference.text)];
}

function isWithin(taken: ReadonlySet<string>, platform: string, keys: Keys): boolean {
  return [...keys, ''].some((_, length) =>
    taken.has(platform + formatPointer(keys.slice(0, length))),
  );
}

function exposed(writer: Viewer, taker: string, { mention }: Use, parent: Entry): StemmaError {
  const [source] = splitPlatformInEnv(platformOf(parent.id));
  const part =
    sees(writer, taker) && writer.canRead(source)
      ? `${quote(mention)}, which ${taker} takes`
      : 'a part that another platform takes';
  return new StemmaError(
    'forbidden',
    `a placeholder would newly bring a value into ${part}, where you cannot read that value; ask someone who has every environment`,
  );
}

/** Which places of an output a use gets values from. */
class Sources {
  readonly #known = new Map<Entry, Map<string, readonly Keys[]>>();

  /** By any version of a platform, each as the parent's platform and a JSON Pointer. */
  *takenBy(
    snapshot: Snapshot,
    platform: string,
    environment: string | undefined,
  ): Task<Set<string>> {
    const taken = new Set<string>();
    for (const id of publishedIds(snapshot, platform)) {
      const entry = entryIn(snapshot, id, environment);
      for (const [use, parent] of entry ? usesOf(entry) : []) {
        for (const keys of yield* this.of(parent, use))
          taken.add(use.reference.platform + formatPointer(keys));
        if (isPauseDue()) yield;
      }
    }
    return taken;
  }

  /** The part itself comes first. */
  *of(parent: Entry, { mention }: Use): Task<readonly Keys[]> {
    const byMention = this.#known.get(parent) ?? new Map<string, readonly Keys[]>();
    this.#known.set(parent, byMention);
    const sources = byMention.get(mention) ?? (yield* sourcesOf(parent, splitMention(mention)[1]));
    byMention.set(mention, sources);
    return sources;
  }
}

function* sourcesOf({ filling }: Entry, part: Keys): Task<Keys[]> {
  if (!filling || part.length === 0) return [part];
  const { spots, paths } = filling.wiring;
  const found = new Map([[formatPointer(part), part]]);
  for (const keys of found.values()) {
    let spot: Spot | undefined = spots;
    let depth = 0;
    while (spot?.members && depth < keys.length) spot = spot.members.get(keys[depth++] as string);
    // What is left of the path leads on into the value of a placeholder.
    const rest = keys.slice(depth);
    const pending = spot ? [spot] : [];
    for (const { members, placeholders = [] } of pending) {
      for (const member of members?.values() ?? []) pending.push(member);
      for (const { path } of placeholders) {
        const source = [...(paths.get(path) as Keys), ...rest];
        found.set(formatPointer(source), source);
        if (isPauseDue()) yield;
      }
    }
  }
  return [...found.values()];
}
