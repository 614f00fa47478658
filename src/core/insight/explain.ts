import { formatPointer } from '../../json/pointer.js';
import { isObject, type JsonObject, type JsonValue } from '../../json/value.js';
import type { Task } from '../../support/task.js';
import { pointerTo } from '../model/document.js';
import { type Entry, entryOf, type Snapshot } from '../model/snapshot.js';
import { budgetFor } from './budget.js';
import { parentsOf } from './graph.js';
import { type Origin, sourcesIn, traceOrigins } from './origins.js';

/** The names of an item's fields, and its punctuation. */
const BYTES_PER_ITEM = 50;

/** One leaf of an output: a scalar, an array or an empty object. */
export interface ExplainedValue<Id = string> {
  readonly path: string;
  readonly value: JsonValue;
  readonly source: Id;
  /** The ids whose value at this place it replaced, nearest first. */
  readonly overrides: readonly Id[];
}

export interface Explanation<Id = string> {
  readonly id: string;
  readonly references: readonly {
    /** Of the object that extends it. */
    readonly path: string;
    readonly reference: string;
    readonly selected: Id;
  }[];
  readonly values: readonly ExplainedValue<Id>[];
}

export function* explain(snapshot: Snapshot, { id, document, output }: Entry): Task<Explanation> {
  const spend = budgetFor(`the explanation of ${id}`);
  const references = document.uses.map(({ place, reference: { text } }) => {
    const path = pointerTo(place);
    spend(path.length + BYTES_PER_ITEM);
    return { path, reference: text, selected: snapshot.links.targetOf(text) };
  });
  const values: ExplainedValue[] = [];

  function* list(
    object: JsonObject,
    parent: Origin,
    pointer: string,
    above: readonly string[],
  ): Task<void> {
    for (const [key, value] of object) {
      const origin = parent.members?.get(key) as Origin;
      const path = pointer + formatPointer([key]);
      const replaced = [...new Set([...sourcesIn(origin.replaced), ...above])];
      if (isObject(value) && origin.members?.size) {
        yield* list(value, origin, path, replaced);
      } else {
        const { source } = origin;
        spend(path.length + BYTES_PER_ITEM + source.length * (replaced.length + 1));
        values.push({ path, value, source, overrides: replaced.filter((each) => each !== source) });
        yield;
      }
    }
  }

  yield* list(output, yield* originsOf(snapshot, id), '', []);
  return { id, references, values };
}

/** Traces each ancestor once, parents first, without recursion. */
function* originsOf(snapshot: Snapshot, id: string): Task<Origin> {
  const traced = new Map<string, Origin>();
  const originOf = (reference: string) => traced.get(snapshot.links.targetOf(reference)) as Origin;
  const pending = [id];
  for (let next = pending.pop(); next !== undefined; next = pending.pop()) {
    if (traced.has(next)) continue;
    const untraced = parentsOf(snapshot, next).filter((parent) => !traced.has(parent));
    if (untraced.length === 0) {
      const { content } = entryOf(snapshot, next).document;
      traced.set(next, traceOrigins(next, content, undefined, originOf));
    } else {
      for (const each of [next, ...untraced]) pending.push(each);
    }
    yield;
  }
  return traced.get(id) as Origin;
}
