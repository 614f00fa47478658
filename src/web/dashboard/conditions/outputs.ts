// An output is what one reader gets. These put back what the others get.

import { writeCases } from '../../../core/conditions/written.js';
import { parsePointer } from '../../../json/pointer.js';
import { isObject, type JsonObject, type JsonValue, type Slot } from '../../../json/value.js';
import type { Annotated, Condition } from '../../../wire/insight.js';
import { literally } from '../placeholders/text.js';

/** A case or a fallback. */
export type Outcome = NonNullable<Condition['else']>;

export function outcomesOf({ cases, else: fallback }: Condition): Outcome[] {
  return fallback ? [...cases, fallback] : [...cases];
}

function gather({ cases, else: fallback }: Condition, pick: (outcome: Outcome) => Slot): Slot {
  return writeCases({
    cases: cases.flatMap((each) => {
      const value = pick(each);
      return value === undefined ? [] : { tests: each.if, value };
    }),
    fallback: fallback && pick(fallback),
  });
}

/** With what each case gives. */
export function filledCases(condition: Condition): JsonValue {
  return gather(condition, ({ value }) => value) as JsonValue;
}

/** As a document would say them, with their placeholders. */
export function writtenCases(
  condition: Condition,
  keeps: (outcome: Outcome) => boolean = () => true,
): Slot {
  return gather(condition, (each) =>
    keeps(each) ? (each.template ?? literally(each.value)) : undefined,
  );
}

/** @param show Gives what stands for a value with cases. */
export function outputWithCases(
  { output, conditions = [] }: Annotated,
  show: (condition: Condition) => JsonValue = filledCases,
): JsonObject {
  // Each object on the way is copied once, however many of its values have cases.
  const copies = new Set<JsonValue>();
  function copyOf(object: JsonObject): Map<string, JsonValue> {
    const copy = copies.has(object) ? (object as Map<string, JsonValue>) : new Map(object);
    copies.add(copy);
    return copy;
  }
  if (conditions.length === 0) return output;
  const root = copyOf(output);
  for (const condition of conditions) {
    const path = parsePointer(condition.path) as string[];
    let parent: Map<string, JsonValue> | undefined = root;
    for (const key of path.slice(0, -1)) {
      const member: Slot = parent?.get(key);
      // What a placeholder brings into a list stays as this reader gets it.
      const inner: Map<string, JsonValue> | undefined = isObject(member)
        ? copyOf(member)
        : undefined;
      if (inner) parent?.set(key, inner);
      parent = inner;
    }
    parent?.set(path.at(-1) as string, show(condition));
  }
  return root;
}
