import type { Reading } from '../../client/api.js';
import { describeTests, describeValue } from '../../core/conditions/words.js';
import { equal } from '../../json/equal.js';
import { childOf, parsePointer } from '../../json/pointer.js';
import { printJson } from '../../json/print.js';
import { isArray, type JsonValue, type Slot } from '../../json/value.js';
import { quote } from '../../support/text.js';
import type { Condition, Explanation } from '../../wire/insight.js';
import { checkContext } from '../context.js';
import type { RemoteOptions } from '../options.js';
import { printData } from '../output/report.js';
import { parseReading, readingApiFor } from '../remote.js';
import { CliError } from '../terminal.js';

type Leaf = Explanation['values'][number];

export async function explain(
  text: string,
  below: string | undefined,
  options: RemoteOptions & Reading,
): Promise<void> {
  const api = readingApiFor(options);
  const [reference, query] = parseReading(text, options);
  const explanation = await api.explain(reference, query);
  await checkContext(api, query);
  const isWanted = ({ path, items = [] }: Pick<Leaf, 'path' | 'items'>) =>
    !below ||
    isAtOrBelow(path, below) ||
    items.some((_, index) => isAtOrBelow(`${path}/${index}`, below));
  const values = explanation.values.filter(isWanted);
  const conditions = explanation.conditions?.filter(isWanted);
  if (below && values.length === 0 && !conditions?.length) {
    throw new CliError(
      `${explanation.id} has no value at ${quote(below)}; write a path such as api.retries or /api/retries`,
    );
  }
  printData({ ...explanation, values, conditions }, options, () => rowsOf(values, conditions));
}

function rowsOf(leaves: readonly Leaf[], conditions: readonly Condition[] = []): string[][] {
  const left = new Map(conditions.map((condition) => [condition.path, condition]));
  const rows = leaves.flatMap((leaf) => {
    const condition = left.get(leaf.path);
    left.delete(leaf.path);
    return [...rowsOfLeaf(leaf), ...(condition ? rowsOfCases(condition) : [])];
  });
  // These are absent for this reader, or lie inside a list.
  const others = [...left.values()].flatMap((condition) => {
    const won = condition.cases[condition.case ?? -1] ?? condition.else;
    const given = won
      ? [describeValue(won.value), nameOf(won.source)]
      : ['(absent)', '', 'no case passes'];
    return [[condition.path, ...given], ...rowsOfCases(condition)];
  });
  return [...rows, ...others];
}

function rowsOfLeaf({ path, value, source, overrides, items, template }: Leaf): string[][] {
  const filled = (from: Slot, to: JsonValue) =>
    from === undefined || equal(from, to) ? [] : `filled from ${printJson(from)}`;
  if (items?.length && isArray(value))
    return value.map((item, index) =>
      [
        `${path}/${index}`,
        printJson(item),
        nameOf(items[index] ?? null),
        filled(childOf(template, String(index)), item),
      ].flat(),
    );
  const overridden = overrides.length > 0 ? `overrides ${overrides.map(nameOf).join(', ')}` : [];
  return [
    [
      path,
      printJson(value),
      nameOf(source),
      [filled(template, value), overridden].flat().join('; '),
    ],
  ];
}

function rowsOfCases({ cases, else: fallback, case: winner }: Condition): string[][] {
  const label = (text: string, index: number | null) =>
    `  ${text}${index === winner ? ' (wins)' : ''}`;
  const rows = cases.map((each, index) => [
    label(`case ${index + 1}`, index),
    describeValue(each.value),
    nameOf(each.source),
    `if ${describeTests(each.if)}`,
  ]);
  return fallback
    ? [...rows, [label('else', null), describeValue(fallback.value), nameOf(fallback.source)]]
    : rows;
}

function nameOf(id: string | null): string {
  return id ?? '(hidden)';
}

/** @param place A JSON Pointer, or a dotted path. */
function isAtOrBelow(pointer: string, place: string): boolean {
  if (place.startsWith('/')) return `${pointer}/`.startsWith(`${place}/`);
  const keys = parsePointer(pointer) ?? [];
  return keys.some((_, index) => keys.slice(0, index + 1).join('.') === place);
}
