import { isScalar, type JsonObject, type Scalar } from '../../json/value.js';
import type { Writer } from '../../json/writer.js';
import { isPauseDue, type Task } from '../../support/task.js';
import { unicodeEscape } from '../../support/text.js';
import { flatten } from './flatten.js';
import { textOfScalar } from './variables.js';

const ESCAPES: Readonly<Record<string, string>> = { '\t': '\\t', '\n': '\\n', '\r': '\\r' };

function dotted(parent: string | undefined, step: string | number): string {
  if (parent === undefined) return String(step);
  return typeof step === 'number' ? `${parent}[${step}]` : `${parent}.${step}`;
}

/** An output as Java and Spring name its values. As there, `null` and what is empty are `""`. */
export function* propertiesOf(output: JsonObject, nameOf = dotted): Task<Map<string, Scalar>> {
  const properties = yield* flatten(output, { noun: 'properties', entersArrays: true, nameOf });
  for (const [name, value] of properties) {
    if (value === null || !isScalar(value)) properties.set(name, '');
    if (isPauseDue()) yield;
  }
  return properties as Map<string, Scalar>;
}

/** In ASCII, so that it loads alike as Latin-1 and as UTF-8. */
export function* printProperties(out: Writer, output: JsonObject): Task<void> {
  for (const [name, value] of yield* propertiesOf(output)) {
    yield* out.escaped(name, (piece) => piece.replace(/[^"$-9;<>-[\]-~]/g, escapeUnit));
    out.mark('=');
    yield* out.escaped(textOfScalar(value), (piece) => piece.replace(/^ |[^ -[\]-~]/g, escapeUnit));
    out.mark('\n');
    if (isPauseDue()) yield;
  }
}

function escapeUnit(unit: string): string {
  return ESCAPES[unit] ?? (unit >= ' ' && unit <= '~' ? `\\${unit}` : unicodeEscape(unit));
}
