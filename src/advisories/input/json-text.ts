import { JsonScanner } from '../../json/json-scanner.js';
import { MAX_NESTING } from '../../json/limits.js';
import { parseJson } from '../../json/parse-json.js';
import { placeAt } from '../../json/place.js';
import { toPlain } from '../../json/plain.js';
import type { AdvisoryError, Path } from './errors.js';

/** Reads JSON as npm does, where the last of two equal keys wins. Comments are allowed too. */
export function parseLeniently(text: string): unknown {
  return parseNatively(text) ?? toPlain(parseJson(text));
}

/**
 * Reads JSON with comments, and refuses duplicate keys: the engine's parser, which is several
 * times faster than ours, would let a second `affected_versions` hide the first. Its result stands
 * only if it has as many keys as the text could hold.
 */
export function parseStrictly(text: string): unknown {
  const value = parseNatively(text);
  const isWhole = value !== undefined && countKeys(value, 1) === mostKeysIn(text);
  return isWhole ? value : toPlain(parseJson(text));
}

function parseNatively(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

/** Not a number, if the nesting is too deep. */
function countKeys(value: unknown, level: number): number {
  if (typeof value !== 'object' || value === null) return 0;
  if (level > MAX_NESTING) return Number.NaN;
  let total = 0;
  if (Array.isArray(value)) {
    for (const item of value) total += countKeys(item, level + 1);
  } else {
    for (const key in value) total += 1 + countKeys(value[key as keyof object], level + 1);
  }
  return total;
}

const SPACE = 0x20;
const QUOTE = 0x22;

/** Every key ends in a quote and a colon. Little else does. */
function mostKeysIn(text: string): number {
  let total = 0;
  for (let colon = text.indexOf(':'); colon !== -1; colon = text.indexOf(':', colon + 1)) {
    let before = colon - 1;
    while (text.charCodeAt(before) <= SPACE) before--;
    if (text.charCodeAt(before) === QUOTE) total++;
  }
  return total;
}

/** The error's message, after the line and column of the value that it is about. */
export function placed(
  text: string,
  { path, message }: AdvisoryError,
  find = (place: Path): number => offsetOf(text, place),
): string {
  if (path.length === 0) return message;
  const { line, column } = placeAt(text, find(path));
  return `line ${line}, column ${column}: ${message}`;
}

/** Where a value starts in valid JSON; if there is none, where the path was lost. */
export function offsetOf(text: string, path: Path): number {
  const scanner = new JsonScanner(text);
  scanner.peek();
  for (const step of path) {
    const parent = scanner.offset;
    if (!enter(scanner, step)) return parent;
    scanner.peek();
  }
  return scanner.offset;
}

function enter(scanner: JsonScanner, step: string | number): boolean {
  const isObject = scanner.accept('{');
  if (!isObject && !scanner.accept('[')) return false;
  for (let index = 0; scanner.peek() !== (isObject ? '}' : ']'); index++) {
    const here = isObject ? scanner.readString() : index;
    scanner.accept(':');
    if (here === step) return true;
    skipValue(scanner);
    scanner.accept(',');
  }
  return false;
}

function skipValue(scanner: JsonScanner): void {
  let depth = 0;
  do {
    if (scanner.accept('{') || scanner.accept('[')) depth++;
    else if (scanner.accept('}') || scanner.accept(']')) depth--;
    else if (!scanner.accept(',') && !scanner.accept(':')) scanner.readScalar();
  } while (depth > 0);
}
