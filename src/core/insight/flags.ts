import { equal } from '../../json/equal.js';
import { childOf, formatPointer, parsePointer, valueAt } from '../../json/pointer.js';
import { printInto } from '../../json/print.js';
import { isObject, type JsonObject, type JsonValue, type Slot } from '../../json/value.js';
import { Writer } from '../../json/writer.js';
import { isPauseDue, type Task } from '../../support/task.js';
import type { Evaluation } from '../../wire/flags.js';
import { casesAsked } from '../conditions/choose.js';
import type { Choice } from '../conditions/chooser.js';
import { Conditional, NO_CASE } from '../conditions/conditional.js';
import { versionOf } from '../model/names.js';
import type { Entry } from '../output/entry.js';
import { isExpression } from '../placeholders/spots.js';
import { budgetFor } from './budget.js';

// An output seen as feature flags. A key is a JSON Pointer if it starts with "/", else a dotted path.

export const MAX_FLAG_KEY_LENGTH = 1024;

/** One flag as OpenFeature's protocol gives it. Nothing if its reader has no such value. */
export function* evaluate(entry: Entry, key: string): Task<Evaluation | undefined> {
  const output = yield* entry.build();
  const path = pathOfKey(output, key);
  const value = path && valueAt(output, path);
  if (!path || value === undefined) return undefined;
  return { key, value, ...(yield* whyOf(entry, entry.choice, path)) };
}

/** A provider may keep a `STATIC` value for all contexts, so all that has a case in it has another reason. */
function* whyOf(
  entry: Entry,
  choice: Choice | undefined,
  path: readonly string[],
): Task<Pick<Evaluation, 'reason' | 'variant'>> {
  const version = versionOf(entry.id);
  if (!choice) return { reason: 'STATIC', variant: version };
  const value = path.reduce(
    (parent: Slot, key) => (isExpression(parent) ? parent : childOf(parent, key)),
    yield* entry.withCases(),
  ) as JsonValue;
  const asked = yield* casesAsked(value, choice.winnerOf);
  const won = asked.flatMap((each) => each ?? []);
  let reason: Evaluation['reason'] = asked.length > 0 ? 'DEFAULT' : 'STATIC';
  if (won.length > 0) reason = won.some(({ tests }) => tests.percent) ? 'SPLIT' : 'TARGETING_MATCH';
  if (!(value instanceof Conditional)) return { reason, variant: version };
  const winner = choice.winnerOf(value.text);
  return { reason, variant: `${version}:${winner === NO_CASE ? 'else' : `case-${winner + 1}`}` };
}

export function findFlag(output: JsonObject, key: string): JsonValue | undefined {
  const path = pathOfKey(output, key);
  return path && valueAt(output, path);
}

function pathOfKey(output: JsonObject, key: string): string[] | undefined {
  return key.startsWith('/') ? parsePointer(key) : findDotted(output, key);
}

/** A dot may also be part of a name, as in `{"checkout.redesign": true}`; the whole name wins. */
export function findDotted(value: Slot, key: string): string[] | undefined {
  if (value === undefined) return undefined;
  if (valueAt(value, [key]) !== undefined) return [key];
  for (let dot = key.indexOf('.'); dot >= 0; dot = key.indexOf('.', dot + 1)) {
    const name = key.slice(0, dot);
    const rest = findDotted(valueAt(value, [name]), key.slice(dot + 1));
    if (rest) return [name, ...rest];
  }
  return undefined;
}

/**
 * The list of flags: every value at every depth, objects too: an SDK that reads in bulk never asks
 * for another key. Each is printed as it is found, since there can be millions.
 */
export function* printAllFlags(entry: Entry): Task<Uint8Array[]> {
  const output = yield* entry.build();
  const { choice } = entry;
  const out = new Writer(budgetFor('the list of all flags'));
  out.mark('[');
  const start = out.length;

  function* visit(object: JsonObject, parent: readonly string[]): Task<void> {
    for (const [name, value] of object) {
      if (isPauseDue()) yield;
      const path = [...parent, name];
      const dotted = path.join('.');
      if (dotted.length > MAX_FLAG_KEY_LENGTH) continue;
      const isItsOwn = equal(pathOfKey(output, dotted), path);
      if (out.length > start) out.mark(',');
      const key = isItsOwn ? dotted : formatPointer(path);
      yield* printInto(out, { key, value, ...(yield* whyOf(entry, choice, path)) });
      if (isObject(value)) yield* visit(value, path);
    }
  }

  yield* visit(output, []);
  out.mark(']');
  return out.finish();
}
