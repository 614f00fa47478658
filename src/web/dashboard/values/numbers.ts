import type { SchemaView } from '../../../core/insight/schema-view.js';
import { JsonNumber } from '../../../json/value.js';

const NUMBER = /^-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?$/;

const BOUNDS: readonly [
  keyword: string,
  words: string,
  holds: (value: number, bound: number) => boolean,
][] = [
  ['minimum', 'at least', (value, bound) => value >= bound],
  ['exclusiveMinimum', 'more than', (value, bound) => value > bound],
  ['maximum', 'at most', (value, bound) => value <= bound],
  ['exclusiveMaximum', 'less than', (value, bound) => value < bound],
];

function boundsOf(schema: SchemaView): { text: string; holds: (value: number) => boolean }[] {
  const bounds = BOUNDS.flatMap(([keyword, words, holds]) => {
    const bound = schema.keyword(keyword);
    return bound instanceof JsonNumber
      ? {
          text: `${words} ${bound.text}`,
          holds: (value: number) => holds(value, Number(bound.text)),
        }
      : [];
  });
  return schema.keyword('type') === 'integer'
    ? [{ text: 'a whole number', holds: Number.isInteger }, ...bounds]
    : bounds;
}

export function describeBounds(schema: SchemaView): string {
  return boundsOf(schema)
    .map(({ text }) => text)
    .join(', ');
}

/** Why a text cannot be saved as a number, if it cannot. */
export function numberProblem(text: string, schema: SchemaView): string | undefined {
  if (!NUMBER.test(text)) return 'Write a number, such as 30 or 0.5.';
  const broken = boundsOf(schema).find(({ holds }) => !holds(Number(text)));
  return broken && `It must be ${broken.text}.`;
}
