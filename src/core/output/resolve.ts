import {
  EMPTY_OBJECT,
  isArray,
  isScalar,
  type JsonObject,
  type JsonValue,
} from '../../json/value.js';
import { isPauseDue, type Task } from '../../support/task.js';
import { type Document, directiveOf, EXTENDS, UNSET } from '../model/document.js';

/** What the resolver builds with: values for an output, or their origins for an explanation. */
export interface Medium<Built> {
  /** Lays data with no directive in it over what is inherited at its place. */
  over(inherited: Built | undefined, data: JsonValue): Task<Built>;
  /** Merges a parent into an object. `step` counts the parents before it in its list. */
  inherit(object: Built, parent: Built, step: number): Task<Built>;
  list(inherited: Built | undefined, items: Built[]): Built;
  member(object: Built, key: string): Built | undefined;
  without(object: Built, keys: readonly string[]): Built;
  withMembers(object: Built, members: Map<string, Built>): Task<Built>;
}

/** The one place that says what directives mean. docs/composition.md gives the same steps. */
export function resolve<Built>(
  { content, carriers }: Document,
  medium: Medium<Built>,
  parentOf: (reference: string) => Built,
): Task<Built> {
  function resolveValue(value: JsonValue, inherited: Built | undefined): Task<Built> {
    if (isScalar(value) || !carriers.has(value)) return medium.over(inherited, value);
    return isArray(value) ? resolveArray(value, inherited) : resolveObject(value, inherited);
  }

  function* resolveArray(array: readonly JsonValue[], inherited: Built | undefined): Task<Built> {
    const items: Built[] = [];
    for (const item of array) {
      items.push(yield* resolveValue(item, undefined));
      if (isPauseDue()) yield;
    }
    return medium.list(inherited, items);
  }

  function* resolveObject(object: JsonObject, inherited: Built | undefined): Task<Built> {
    let base = yield* medium.over(inherited, EMPTY_OBJECT);
    let step = 0;
    for (const reference of directiveOf(object, EXTENDS)) {
      base = yield* medium.inherit(base, parentOf(reference), step++);
      if (isPauseDue()) yield;
    }
    const unset = directiveOf(object, UNSET);
    if (unset.length > 0) base = medium.without(base, unset);

    const own = new Map<string, Built>();
    for (const [key, value] of object) {
      if (key === EXTENDS || key === UNSET) continue;
      own.set(key, yield* resolveValue(value, medium.member(base, key)));
      if (isPauseDue()) yield;
    }
    return yield* medium.withMembers(base, own);
  }

  return resolveObject(content, undefined);
}
