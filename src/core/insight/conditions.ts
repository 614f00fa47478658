import { parsePointer, valueAt } from '../../json/pointer.js';
import type { JsonValue, Slot } from '../../json/value.js';
import type { Task } from '../../support/task.js';
import type { Condition } from '../../wire/insight.js';
import { showCases, varyingIn } from '../conditions/choose.js';
import { Conditional, NO_CASE } from '../conditions/conditional.js';
import type { Entry } from '../output/entry.js';
import { spotsIn } from '../placeholders/spots.js';
import type { Origin } from './origins.js';
import { unfilled } from './templates.js';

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
  const merged = yield* entry.merge();
  function* ifFilled(value: Slot): Task<Pick<Condition['cases'][number], 'template' | 'secrets'>> {
    if (value === undefined || !(yield* spotsIn(value))) return {};
    const { template, secrets } = yield* unfilled(entry, value, spend);
    return { template, ...(secrets && { secrets }) };
  }
  for (const [path, value] of yield* varyingIn(yield* entry.withCases())) {
    if (!(value instanceof Conditional)) continue;
    spend(path.length + value.measure().bytes);
    const keys = parsePointer(path) as string[];
    const own = valueAt(merged, keys);
    const written = own instanceof Conditional ? own : undefined;
    // Cases that a placeholder brings were set by whoever wrote the placeholder.
    const { source, fallbackSource } = keys.reduce(
      (origin, key) => origin.members?.get(key) ?? origin.items?.[Number(key)] ?? origin,
      origins,
    );
    const cases: Condition['cases'][number][] = [];
    for (const [index, { tests, value: given, writer }] of value.cases.entries())
      cases.push({
        if: tests.written,
        value: (yield* showCases(given)) as JsonValue,
        source: shown(fallbackSource === undefined ? source : writer),
        ...(yield* ifFilled(written?.cases[index]?.value)),
      });
    const fallback = yield* showCases(value.fallback);
    const winner = choice.winnerOf(value.text);
    found.set(path, {
      path,
      cases,
      ...(fallback !== undefined && {
        else: {
          value: fallback,
          source: shown(fallbackSource ?? source),
          ...(yield* ifFilled(written?.fallback)),
        },
      }),
      case: winner === NO_CASE ? null : winner,
      ...(!written && { byPlaceholder: true }),
    });
  }
  return found;
}
