import { childOf, formatPointer } from '../../json/pointer.js';
import { isArray, isScalar, type JsonValue, type Slot } from '../../json/value.js';
import { isPauseDue, type Task } from '../../support/task.js';
import type { Templated } from '../../wire/insight.js';
import { Conditional, NO_CASE } from '../conditions/conditional.js';
import { labelOf } from '../model/secrets.js';
import type { Entry } from '../output/entry.js';
import { type Spot, spotsIn } from '../placeholders/spots.js';
import { escaped, Template } from '../placeholders/template.js';

/** By its JSON Pointer, each string of an output that was filled, and each array that holds one. */
export function* templatesOf(
  entry: Entry,
  spend: (bytes: number) => void,
): Task<Map<string, Templated>> {
  const found = new Map<string, Templated>();
  if (!entry.filling) return found;
  const { choice } = entry;

  function* visit(value: JsonValue, spot: Spot, path: string): Task<void> {
    if (spot.members && !spot.isArray) {
      for (const [key, inner] of spot.members)
        yield* visit(childOf(value, key) as JsonValue, inner, path + formatPointer([key]));
      return;
    }
    const chosen = value instanceof Conditional ? chosenIn(value, choice) : value;
    if (chosen === undefined || !(yield* spotsIn(chosen))) return;
    spend(path.length);
    found.set(path, { path, ...(yield* unfilled(entry, chosen, spend)) });
  }

  yield* visit(yield* entry.merge(), entry.filling.wiring.spots, '');
  return found;
}

function chosenIn(value: Conditional, choice: Entry['choice']): Slot {
  return value.valueOfCase(choice?.winnerOf(value.text) ?? NO_CASE);
}

/** A value of an entry's merged tree as a document would write it, and what its placeholders name. */
export function* unfilled(
  { filling, choice }: Entry,
  merged: JsonValue,
  spend: (bytes: number) => void,
): Task<Omit<Templated, 'path'>> {
  const uses = new Set<string>();
  const secrets = new Set<string>();

  function* asWritten(value: JsonValue): Task<JsonValue> {
    if (isPauseDue()) yield;
    if (value instanceof Template) {
      for (const part of value.parts) {
        if (isPauseDue()) yield;
        if (typeof part === 'string' || part.value) continue;
        if (part.secret) secrets.add(labelOf(part.secret));
        else uses.add(formatPointer(filling?.wiring.paths.get(part.path) ?? []));
      }
      spend(value.text.length);
      return value.text;
    }
    if (value instanceof Conditional) return yield* asWritten(chosenIn(value, choice) ?? null);
    // So that the whole can be saved again, and mean the same.
    if (typeof value === 'string') return escaped(value);
    if (isScalar(value)) return value;
    const members = new Map<string | number, JsonValue>();
    for (const [key, item] of isArray(value) ? value.entries() : value)
      members.set(key, yield* asWritten(item));
    return isArray(value) ? [...members.values()] : (members as Map<string, JsonValue>);
  }

  const template = yield* asWritten(merged);
  return { template, uses: [...uses], ...(secrets.size > 0 && { secrets: [...secrets] }) };
}
