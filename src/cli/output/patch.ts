import type { PatchOperation } from '../../json/diff.js';
import { parsePointer, valueAt } from '../../json/pointer.js';
import { printJson, printPretty } from '../../json/print.js';
import type { JsonObject, JsonValue } from '../../json/value.js';
import { printLine } from './lines.js';

const LONGEST_INLINE = 80;

/** Prints a patch with the values that it replaces, so that a `diff` code block colours it too. */
export function printPatch(before: JsonObject, patch: readonly PatchOperation[]): void {
  const reordered = new Set<string>();
  for (const step of patch) {
    const { path } = step;
    if (step.op === 'move') {
      const parent = path.slice(0, path.lastIndexOf('/'));
      if (!reordered.has(parent)) printLine(`! ${parent || '/'}: keys reordered`, 'yellow');
      reordered.add(parent);
      continue;
    }
    const earlier = valueAt(before, parsePointer(path) ?? []);
    if (earlier !== undefined) printSide('-', path, earlier);
    if (step.op !== 'remove') printSide('+', path, step.value);
  }
}

function printSide(sign: '+' | '-', path: string, value: JsonValue): void {
  const compact = printJson(value);
  const [first, ...rest] = (compact.length > LONGEST_INLINE ? printPretty(value) : compact).split(
    '\n',
  );
  for (const line of [`${path}: ${first}`, ...rest]) {
    printLine(`${sign} ${line}`, sign === '+' ? 'green' : 'red');
  }
}
