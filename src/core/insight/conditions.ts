import { parsePointer } from '../../json/pointer.js';
import type { JsonValue } from '../../json/value.js';
import type { Task } from '../../support/task.js';
import type { Condition } from '../../wire/insight.js';
import { showCases, varyingIn } from '../conditions/choose.js';
import { Conditional, NO_CASE } from '../conditions/conditional.js';
import type { Entry } from '../output/entry.js';
import type { Origin } from './origins.js';

/**
 * By its JSON Pointer, each value of an output that has cases, and which of them its reader gets.
 *
 * @param shown Gives an id as the viewer may see it.
 */
export function* conditionsOf(
  entry: Entry,
  origins: Origin,
  shown: (id: string) => string | null,
  spend: (bytes: number) => void,
): Task<Map<string, Condition>> {
  const found = new Map<string, Condition>();
  const { choice } = entry;
  if (!choice) return found;
  for (const [path, value] of yield* varyingIn(yield* entry.withCases())) {
    if (!(value instanceof Conditional)) continue;
    spend(path.length + value.measure().bytes);
    // Cases that a placeholder brings were set by whoever wrote the placeholder.
    const { source, fallbackSource } = (parsePointer(path) as string[]).reduce(
      (origin, key) => origin.members?.get(key) ?? origin.items?.[Number(key)] ?? origin,
      origins,
    );
    const cases: Condition['cases'][number][] = [];
    for (const { tests, value: given, writer } of value.cases)
      cases.push({
        if: tests.written,
        value: (yield* showCases(given)) as JsonValue,
        source: shown(fallbackSource === undefined ? source : writer),
      });
    const fallback = yield* showCases(value.fallback);
    const winner = choice.winnerOf(value.text);
    found.set(path, {
      path,
      cases,
      ...(fallback !== undefined && {
        else: { value: fallback, source: shown(fallbackSource ?? source) },
      }),
      case: winner === NO_CASE ? null : winner,
    });
  }
  return found;
}
