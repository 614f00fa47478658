// What a commit that takes something away leaves without a purpose.

import type { Delta } from '../../json/delta.js';
import { formatPointer, parsePointer, valueAt } from '../../json/pointer.js';
import { EMPTY_OBJECT, isObject, type JsonObject, type Slot } from '../../json/value.js';
import { Comparer, type ValueChange } from '../../json/value-changes.js';
import { isPauseDue, type Task } from '../../support/task.js';
import { listSome } from '../../support/text.js';
import type { Warning } from '../../wire/commits.js';
import { isInherited, pointerTo } from '../model/document.js';
import { layersOf, sourceOf } from '../model/environment.js';
import { splitEnvironment } from '../model/names.js';
import { entriesIn, entryIn, findPlatform, type Snapshot } from '../model/snapshot.js';
import { type Entry, valueOfUse } from '../output/entry.js';
import { mergeParents } from '../output/merge.js';
import type { Plan } from '../planning/plan.js';
import { versionBelow } from '../read.js';
import { guardsIn } from '../upkeep/dead-names.js';
import { sees, type Viewer } from '../visibility.js';
import { asWarning, MOST_WARNINGS } from './mistakes.js';

export function guardsLeftBehind({ after, writes }: Plan): Warning[] {
  const deleted = writes.filter(
    ({ kind, key }) => kind === 'platform' && !findPlatform(after, key),
  );
  const guards = deleted.length > 0 ? guardsIn(after) : [];
  return deleted
    .flatMap(({ key: id }) => {
      const left = guards.filter(({ platforms }) => platforms.flat().includes(id));
      const advice = `it is still named by ${listSome(left.map((each) => `the ${each.kind} ${each.id}`))}, which would apply to a new platform of that name; an admin can remove ${left.length > 1 ? 'those' : 'that'}`;
      return left.length > 0 ? asWarning(id, { code: 'guards_left_behind', path: '', advice }) : [];
    })
    .slice(0, MOST_WARNINGS);
}

/** A key that was renamed in a parent lives on under its old name wherever it is overridden, and nothing reads it. */
export function* orphanedOverrides(planned: Plan, viewer: Viewer): Task<Warning[]> {
  const { before, after } = planned;
  const losses = new Losses(planned);
  /** The new parents and the old of those who have lost nothing. What holds for one sibling holds for all. */
  const whole = new Map<Entry['parents'], Entry['parents']>();
  const orphans = new Map<string, Set<string>>();
  for (const [environment, { renewed }] of [[undefined, planned] as const, ...planned.overlaid]) {
    const [oldAt, nowAt] = [entriesIn(before, environment), entriesIn(after, environment)];
    for (const slot of renewed) {
      if (isPauseDue()) yield;
      const now = nowAt(slot) as Entry;
      // The plain output has had its turn.
      if (environment !== undefined && now === after.entries.at(slot)) continue;
      const old = oldAt(slot) ?? lastBelow(before, now, environment);
      if (!old) continue;
      const isUnwritten = now.document === old.document && !now.document.overlay;
      if (isUnwritten && whole.get(now.parents) === old.parents) continue;
      const oldLayers = layersOf(old);
      for (const layer of layersOf(now)) {
        const was = oldLayers.find(({ document }) => document.overlay === layer.document.overlay);
        let lost = was && (losses.known(was, layer) ?? (yield* losses.of(was, layer, environment)));
        if (was && !layer.document.uses.every(isInherited))
          lost = lost?.concat(yield* losses.inParts(was, layer));
        if (isUnwritten && !lost?.length) whole.set(now.parents, old.parents);
        const heir = lost?.length ? sourceOf(layer) : undefined;
        for (const { path, from } of heir && sees(viewer, heir) ? (lost ?? []) : []) {
          const keys = parsePointer(path) as string[];
          const [own, last] = [layer, was as Entry].map(({ document }) =>
            valueAt(document.outline, keys),
          );
          for (const each of last === undefined ? [] : overridden(own, from, path))
            orphans.set(each, (orphans.get(each) ?? new Set<string>()).add(heir as string));
          if (isPauseDue()) yield;
        }
      }
    }
  }
  return [...orphans].slice(0, MOST_WARNINGS).map(([path, heirs]) => {
    const [first = '', ...others] = [...heirs].sort();
    const more =
      others.length > 0
        ? `, and so ${others.length > 1 ? 'do' : 'does'} ${listSome(others, 5)}`
        : '';
    const advice = `it overrides a key that it no longer inherits${more}; if that was renamed, rename it there too, and otherwise remove it`;
    return asWarning(first, { code: 'orphaned_override', path, advice });
  });
}

/** Where a document replaces an inherited value. A key that it only adds to a group is its own. */
function* overridden(own: Slot, inherited: Slot, path: string): Iterable<string> {
  if (own === undefined || inherited === undefined) return;
  if (!isObject(own) || !isObject(inherited)) return yield path;
  for (const [key, member] of own)
    yield* overridden(member, inherited.get(key), path + formatPointer([key]));
}

/** An overlay comes to lie over a new version, as it lay over the one before. */
function lastBelow(
  before: Snapshot,
  now: Entry,
  environment: string | undefined,
): Entry | undefined {
  const below = now.document.overlay && versionBelow(before, splitEnvironment(now.id)[0]);
  return below ? entryIn(before, below, environment) : undefined;
}

/** What the top of a document no longer inherits. Siblings share their parents, and so the answer. */
class Losses {
  readonly #byParents = new Map<Entry['parents'], Map<Entry['parents'], readonly ValueChange[]>>();
  readonly #comparer = new Comparer();

  constructor(private readonly planned: Plan) {}

  known(old: Entry, now: Entry): readonly ValueChange[] | undefined {
    return this.#byParents.get(now.parents)?.get(old.parents);
  }

  *of(old: Entry, now: Entry, environment: string | undefined): Task<readonly ValueChange[]> {
    const [from, to] = [old, now].map(({ document, parents }) =>
      document.uses
        .filter(isInherited)
        .map(({ reference }) => parents.get(reference.text) as Entry),
    ) as [Entry[], Entry[]];
    const lost: ValueChange[] = [];
    const isKept = (parent: Entry, at: number) => this.#keepsKeys(parent, to[at], environment);
    // One that inherits nothing any more has chosen to stand alone.
    if (to.length > 0 && !from.every(isKept))
      for (const change of yield* this.#comparer.changes(
        yield* mergedOf(from),
        yield* mergedOf(to),
      ))
        if (change.to === undefined) lost.push(change);
    this.#byParents.set(
      now.parents,
      (this.#byParents.get(now.parents) ?? new Map()).set(old.parents, lost),
    );
    return lost;
  }

  /** The same for what it takes by parts, and by references below its top. */
  *inParts(old: Entry, now: Entry): Task<ValueChange[]> {
    const lost: ValueChange[] = [];
    for (const [index, use] of now.document.uses.entries()) {
      const last = old.document.uses[index];
      if (isPauseDue()) yield;
      if (isInherited(use) || use.needs !== 'an object' || !last) continue;
      if (old.parent(last.reference.text) === now.parent(use.reference.text)) continue;
      const place = pointerTo(use.site);
      const from = yield* valueOfUse(old.parents, last);
      const to = yield* valueOfUse(now.parents, use);
      if (place !== pointerTo(last.site) || !isObject(from) || !isObject(to)) continue;
      for (const change of yield* this.#comparer.changes(from, to))
        if (change.to === undefined) lost.push({ ...change, path: place + change.path });
    }
    return lost;
  }

  /** Whether the plan shows, with nothing built, that a parent has lost none. */
  #keepsKeys(old: Entry, now: Entry | undefined, environment: string | undefined): boolean {
    if (old === now) return true;
    if (old.id !== now?.id) return false;
    const { after, deltas, overlaid } = this.planned;
    const [id, own] = splitEnvironment(now.id);
    if (own === undefined) return !mayRemove(deltas.get(id, 'merged'));
    // What lies beneath an overlay has no delta of its own.
    const isOutput = entryIn(after, id, environment) === now;
    return isOutput && !mayRemove(overlaid.get(own)?.deltas.get(id, 'merged'));
  }
}

function* mergedOf(parents: readonly Entry[]): Task<JsonObject> {
  const trees: JsonObject[] = [];
  for (const parent of parents) trees.push(yield* parent.merge());
  return yield* mergeParents(EMPTY_OBJECT, trees);
}

function mayRemove(delta: Delta | undefined): boolean {
  if (delta?.members) return delta.isOpen || delta.members.some(([, member]) => mayRemove(member));
  return delta !== undefined && delta.sides?.[1] === undefined;
}
