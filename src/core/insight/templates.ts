import { childOf, formatPointer } from '../../json/pointer.js';
import { isArray, isScalar, type JsonValue } from '../../json/value.js';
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
  const { spots, paths } = entry.filling.wiring;
  const { choice } = entry;
  const chosenIn = (value: Conditional) =>
    value.valueOfCase(choice?.winnerOf(value.text) ?? NO_CASE);

  function* asWritten(value: JsonValue, uses: Set<string>, secrets: Set<string>): Task<JsonValue> {
    if (isPauseDue()) yield;
    if (value instanceof Template) {
      for (const part of value.parts) {
        if (isPauseDue()) yield;
        if (typeof part === 'string' || part.value) continue;
        if (part.secret) secrets.add(labelOf(part.secret));
        else uses.add(formatPointer(paths.get(part.path) ?? []));
      }
      spend(value.text.length);
      return value.text;
    }
    if (value instanceof Conditional)
      return yield* asWritten(chosenIn(value) ?? null, uses, secrets);
    // So that the whole can be saved again, and mean the same.
    if (typeof value === 'string') return escaped(value);
    if (isScalar(value)) return value;
    const members = new Map<string | number, JsonValue>();
    for (const [key, item] of isArray(value) ? value.entries() : value)
      members.set(key, yield* asWritten(item, uses, secrets));
    return isArray(value) ? [...members.values()] : (members as Map<string, JsonValue>);
  }

  function* visit(value: JsonValue, spot: Spot, path: string): Task<void> {
    if (spot.members && !spot.isArray) {
      for (const [key, inner] of spot.members)
        yield* visit(childOf(value, key) as JsonValue, inner, path + formatPointer([key]));
      return;
    }
    if (value instanceof Conditional && !(yield* spotsIn(chosenIn(value)))) return;
    const uses = new Set<string>();
    spend(path.length);
    const secrets = new Set<string>();
    const template = yield* asWritten(value, uses, secrets);
    found.set(path, {
      path,
      template,
      uses: [...uses],
      ...(secrets.size > 0 && { secrets: [...secrets] }),
    });
  }

  yield* visit(yield* entry.merge(), spots, '');
  return found;
}
