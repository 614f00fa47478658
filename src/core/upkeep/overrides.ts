// What the keys of one document add to all that it inherits, in every environment.

import { equalTask } from '../../json/equal.js';
import { formatPointer, valueAt } from '../../json/pointer.js';
import { isObject, type JsonObject, type JsonValue, type Slot } from '../../json/value.js';
import { done, isPauseDue, type Task } from '../../support/task.js';
import { Conditional, isOpen, valuesIn } from '../conditions/conditional.js';
import { StemmaError } from '../errors.js';
import { isOverlayId } from '../model/changes.js';
import type { Site } from '../model/document.js';
import { layersOf } from '../model/environment.js';
import { platformOf, splitPlatformInEnv } from '../model/names.js';
import {
  entryIn,
  entryOf,
  overlaidEntry,
  publishedIds,
  type Snapshot,
  savedDocument,
} from '../model/snapshot.js';
import { saidAt } from '../model/value-edits.js';
import type { Entry } from '../output/entry.js';
import type { Observer } from '../output/medium.js';
import { VALUES } from '../output/merge.js';
import { fill } from '../placeholders/fill.js';
import { withMembers } from '../placeholders/spots.js';
import { Template } from '../placeholders/template.js';
import type { Rolling } from './documents.js';

export type Path = readonly string[];

export interface Overrides {
  /** Keys without which the merged tree is the same everywhere. Any number of them can go at once. */
  readonly redundant: readonly Path[];
  /** Keys without which it differs, though perhaps no output does. Only a plan can tell. */
  readonly doubtful: readonly Path[];
  /** Other keys, whose cases all give one value. */
  readonly settled: readonly Path[];
}

/** A value of a document that is not merged key by key. */
interface Leaf {
  readonly path: Path;
  readonly inherited: Slot;
  readonly result: JsonValue;
}

/** A document as a part of one output, with the overlays that are laid over it there. */
interface Layer {
  readonly entry: Entry;
  readonly above: readonly Entry[];
}

interface Verdict {
  readonly path: Path;
  override: keyof Overrides | 'needed';
  isSettled: boolean;
}

/** @param id Of a published version, or of an overlay. */
export function* overridesOf(
  snapshot: Snapshot,
  id: string,
  rolling: readonly Rolling[],
): Task<Overrides> {
  const [platform] = splitPlatformInEnv(platformOf(id));
  const candidates = rolling
    .filter(
      ({ candidate, footprint }) =>
        footprint.affected.has(platform) && savedDocument(candidate, id)?.published,
    )
    .map(({ candidate }) => candidate);
  let verdicts: Map<string, Verdict> | undefined;
  for (const layer of [snapshot, ...candidates].flatMap((each) => [...layersFor(each, id)])) {
    const remaining = new Map<string, Verdict>();
    for (const leaf of yield* leavesOf(layer)) {
      const key = formatPointer(leaf.path);
      const verdict: Verdict | undefined = verdicts
        ? verdicts.get(key)
        : { path: leaf.path, override: 'redundant', isSettled: true };
      if (!verdict) continue;
      verdict.isSettled &&= yield* isSettled(leaf.result);
      if (verdict.override !== 'needed' && !(yield* equalTask(leaf.inherited, leaf.result)))
        verdict.override = (yield* mayNotShow(layer, leaf)) ? 'doubtful' : 'needed';
      if (verdict.override !== 'needed' || verdict.isSettled) remaining.set(key, verdict);
      if (isPauseDue()) yield;
    }
    verdicts = remaining;
    if (remaining.size === 0) break;
  }
  const all = [...(verdicts?.values() ?? [])];
  const paths = (keep: (verdict: Verdict) => boolean) => all.filter(keep).map(({ path }) => path);
  return {
    redundant: paths(({ override }) => override === 'redundant'),
    // A plan would not tell what the heirs of a candidate get.
    doubtful: paths(({ override }) => override === 'doubtful' && rolling.length === 0),
    settled: paths(({ override, isSettled }) => isSettled && override !== 'redundant'),
  };
}

function* layersFor(snapshot: Snapshot, id: string): Iterable<Layer> {
  if (!isOverlayId(id)) {
    const plain = entryOf(snapshot, id);
    yield { entry: plain, above: [] };
    for (const name of snapshot.environments.keys()) {
      const [entry, ...above] = layersOf(overlaidEntry(snapshot, id, name) ?? plain);
      if (entry !== plain) yield { entry, above };
    }
    return;
  }
  const [platform, own = ''] = splitPlatformInEnv(id);
  for (const { name, lineage } of snapshot.environments.values()) {
    for (const version of lineage.includes(own) ? publishedIds(snapshot, platform) : []) {
      const layers = layersOf(entryIn(snapshot, version, name) as Entry);
      const depth = layers.findIndex(({ document }) => document.overlay === id);
      yield { entry: layers[depth] as Entry, above: layers.slice(depth + 1) };
    }
  }
}

/** Those that may deserve a finding. */
function* leavesOf({ entry, above }: Layer): Task<Leaf[]> {
  const isPlain = above.length === 0 && entry.document.body === entry.document.content;
  const leaves: Leaf[] = [];
  function* visit(path: Path, own: JsonValue, inherited: Slot): Task<void> {
    if (isPauseDue()) yield;
    if (inherited === undefined && isPlain) return;
    if (!isObject(own) || own.size === 0 || inherited instanceof Template)
      return void leaves.push({ path, inherited, result: yield* VALUES.over(inherited, own) });
    for (const [key, member] of own)
      yield* visit([...path, key], member, isObject(inherited) ? inherited.get(key) : undefined);
  }
  const observer: Observer<JsonValue> = {
    object: () => done(undefined),
    idleUnset: () => done(undefined),
    *value(site, own, inherited, result) {
      const path = keysTo(site);
      if (!path) return;
      if (!entry.document.carriers.has(own)) yield* visit(path, own, inherited);
      // The members of an object with directives have had their turns.
      else if (!isObject(result)) leaves.push({ path, inherited, result });
    },
  };
  yield* entry.resolveWith(VALUES, observer);
  return leaves;
}

/** Nothing inside a list, where a value overrides nothing by its key. */
function keysTo({ parent, key }: Site): Path | undefined {
  const above = parent ? keysTo(parent) : [];
  return above && typeof key === 'string' ? [...above, key] : undefined;
}

function* isSettled(value: JsonValue): Task<boolean> {
  if (!(value instanceof Conditional) || isOpen(value)) return false;
  const [first, ...others] = valuesIn(value);
  for (const other of others) if (!(yield* equalTask(first, other))) return false;
  return true;
}

/** Whether an overlay hides what the key does here, or a placeholder comes to the same value. */
function* mayNotShow({ entry, above }: Layer, { path, inherited, result }: Leaf): Task<boolean> {
  const isHidden = above.some(({ document }) => saidAt(document.content, path).flat().length > 0);
  if (isHidden || inherited === undefined) return isHidden;
  if (!(inherited instanceof Template || result instanceof Template)) return false;
  const merged = yield* (above.at(-1) ?? entry).mergeOnce();
  const filledIn = function* (tree: JsonValue): Task<Slot> {
    return valueAt((yield* fill(entry.id, tree as JsonObject)).output, path);
  };
  try {
    return yield* equalTask(
      yield* filledIn(merged),
      yield* filledIn(yield* withAt(merged, path, inherited)),
    );
  } catch (error) {
    if (error instanceof StemmaError) return false;
    throw error;
  }
}

function* withAt(tree: JsonValue, [key, ...rest]: Path, value: JsonValue): Task<JsonValue> {
  if (key === undefined) return value;
  const member = yield* withAt((tree as JsonObject).get(key) as JsonValue, rest, value);
  return yield* withMembers(tree, new Map([[key, member]]));
}
