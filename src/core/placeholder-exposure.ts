// A placeholder inside a part brings a value from outside it to all who take that part. That must
// not carry a value that its writer cannot read to a platform that did not take it before.

import { formatPointer } from '../json/pointer.js';
import { isPauseDue, type Task } from '../support/task.js';
import { quote } from '../support/text.js';
import { StemmaError } from './errors.js';
import { splitMention } from './model/directives.js';
import type { Use } from './model/document.js';
import { layersOf } from './model/environment.js';
import { platformOf } from './model/names.js';
import { entryIn, publishedIds, type Snapshot } from './model/snapshot.js';
import type { Entry } from './output/entry.js';
import type { Spot } from './placeholders/spots.js';
import type { Plan } from './planning/plan.js';
import { withHeirs } from './proposals/heirs.js';
import { intersect } from './proposals/reach.js';
import { sees, type Viewer } from './visibility.js';

type Keys = readonly string[];

/** By each part or whole that a platform takes, the places that its values come from. Each is a platform and a JSON Pointer. */
type Taken = ReadonlyMap<string, ReadonlySet<string>>;

/** The version `id` takes a part of another platform. */
interface Taking {
  readonly id: string;
  readonly use: Use;
  readonly parent: Entry;
}

/** Refuses a plan in which a placeholder newly brings such a value into a part. */
export function* refuseExposure(planned: Plan, writer: Viewer): Task<void> {
  const { before, after } = planned;
  if (writer.seesAll || !after.settings.expressions) return;
  const sources = new Sources();
  for (const [environment, { renewed }] of [[undefined, planned] as const, ...planned.overlaid]) {
    const takings = yield* takingsIn(after, renewed, environment);
    const giving = new Set(takings.map(({ use }) => use.reference.platform));
    const taken = new Map<string, Taken>();
    for (const taking of takings) {
      if (isPauseDue()) yield;
      const { id, use, parent } = taking;
      // The id of an entry has its environment only if an overlay takes part in it.
      if (!parent.filling || sees(writer, parent.id)) continue;
      const [part = [], ...brought] = yield* sources.of(parent, use);
      if (brought.length === 0) continue;
      const platform = platformOf(id);
      const old = taken.get(platform) ?? (yield* sources.takenBy(before, platform, environment));
      taken.set(platform, old);
      const source = use.reference.platform;
      const inPart = old.get(source + formatPointer(part));
      for (const keys of brought) {
        if (isPauseDue()) yield;
        const wholes = [...keys, ''].map(
          (_, length) => source + formatPointer(keys.slice(0, length)),
        );
        if (wholes.some((whole) => whole === source + formatPointer(part) || inPart?.has(whole)))
          continue;
        // A taker that has the value elsewhere gains nothing, but one who takes a part of that taker might.
        const isHad = [...old.values()].some((each) => wholes.some((whole) => each.has(whole)));
        if (!isHad || intersect(yield* withHeirs(after, [platform]), giving))
          throw exposed(writer, taking);
      }
    }
  }
}

function* takingsIn(
  snapshot: Snapshot,
  slots: readonly number[],
  environment: string | undefined,
): Task<Taking[]> {
  const takings: Taking[] = [];
  for (const slot of slots) {
    const { id } = snapshot.entries.at(slot) as Entry;
    for (const [use, parent] of usesOf(entryIn(snapshot, id, environment) as Entry)) {
      const isPart = use.mention !== use.reference.text;
      if (isPart && use.reference.platform !== platformOf(id)) takings.push({ id, use, parent });
      if (isPauseDue()) yield;
    }
  }
  return takings;
}

function* usesOf(entry: Entry): Iterable<readonly [Use, Entry]> {
  for (const layer of layersOf(entry))
    for (const use of layer.document.uses) yield [use, layer.parent(use.reference.text)];
}

function exposed(writer: Viewer, { id, use }: Taking): StemmaError {
  const isShown = sees(writer, id) && writer.canRead(use.reference.platform);
  const part = isShown
    ? `${quote(use.mention)}, which ${id} takes`
    : 'a part that another platform takes';
  return new StemmaError(
    'forbidden',
    `a placeholder would bring another value into ${part}; that is like adding a reference to it, and takes the right to read it in every environment`,
  );
}

/** Which places of an output a use gets values from. */
class Sources {
  readonly #known = new Map<Entry, Map<string, readonly Keys[]>>();

  /** By any version of a platform. */
  *takenBy(snapshot: Snapshot, platform: string, environment: string | undefined): Task<Taken> {
    const taken = new Map<string, Set<string>>();
    for (const id of publishedIds(snapshot, platform)) {
      const entry = entryIn(snapshot, id, environment);
      for (const [use, parent] of entry ? usesOf(entry) : []) {
        const places = (yield* this.of(parent, use)).map(
          (keys) => use.reference.platform + formatPointer(keys),
        );
        const part = places[0] as string;
        taken.set(part, new Set([...(taken.get(part) ?? []), ...places]));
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
