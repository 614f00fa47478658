import { isArray, isScalar, type JsonObject, type JsonValue } from '../../json/value.js';
import { isPauseDue, type Task } from '../../support/task.js';
import { quote } from '../../support/text.js';
import { StemmaError } from '../errors.js';
import { propertiesOf } from '../formats/properties.js';
import { textOfScalar } from '../formats/variables.js';
import { budgetFor } from '../insight/budget.js';
import { joinName } from './names.js';

const MOST_LEVELS = 64;

/** Fills in `${name}` and `${name:fallback}` from the output itself. Those that it lacks stay. */
export function* fillPlaceholders(output: JsonObject): Task<JsonObject> {
  const properties = yield* propertiesOf(output, joinName);
  const filled = new Map<string, string>();
  const spend = budgetFor('the output with its placeholders filled in');

  function* lookUp(name: string, level: number): Task<string | undefined> {
    const value = properties.get(name);
    if (value !== undefined && !filled.has(name))
      filled.set(name, yield* fill(textOfScalar(value), level));
    return filled.get(name);
  }

  function* fill(text: string, level: number): Task<string> {
    if (level > MOST_LEVELS) {
      const cause = `${quote(text)} refers to itself, or goes over ${MOST_LEVELS} placeholders deep`;
      throw new StemmaError('unprintable', `${cause}; try ?resolvePlaceholders=false`);
    }
    let result = '';
    let from = 0;
    for (let start = text.indexOf('${'); start >= 0; start = text.indexOf('${', from)) {
      const { colon, end } = yield* measure(text, start);
      if (end === undefined) break;
      const isEscaped = text[start - 1] === '\\';
      let value: string | undefined;
      if (!isEscaped) {
        const name = yield* fill(text.slice(start + 2, colon ?? end), level + 1);
        value = yield* lookUp(name, level + 1);
        if (colon !== undefined) value ??= yield* fill(text.slice(colon + 1, end), level + 1);
      }
      spend(value?.length ?? 0);
      result += text.slice(from, isEscaped ? start - 1 : start);
      result += value ?? text.slice(start, end + 1);
      from = end + 1;
    }
    return result + text.slice(from);
  }

  function* visit(value: JsonValue): Task<JsonValue> {
    if (isScalar(value)) return typeof value === 'string' ? yield* fill(value, 0) : value;
    const parts = new Map<string, JsonValue>();
    for (const [key, part] of isArray(value) ? value.entries() : value) {
      parts.set(String(key), yield* visit(part));
      if (isPauseDue()) yield;
    }
    return isArray(value) ? [...parts.values()] : parts;
  }
  return (yield* visit(output)) as JsonObject;
}

/** Where the placeholder that starts here has its own first colon, and its closing brace. */
function* measure(text: string, start: number): Task<{ colon?: number; end?: number }> {
  let depth = 0;
  let colon: number | undefined;
  for (let at = start + 1; at < text.length; at++) {
    if (text[at] === '{') depth++;
    else if (text[at] === ':' && depth === 1) colon ??= at;
    else if (text[at] === '}' && --depth === 0) return { colon, end: at };
    if (isPauseDue()) yield;
  }
  return {};
}
