import { printJsonTask } from '../../json/print.js';
import type { JsonValue } from '../../json/value.js';
import { isPauseDue, type Task } from '../../support/task.js';
import { quote } from '../../support/text.js';
import type { Warning } from '../../wire/commits.js';
import type { WarningCode } from '../../wire/names.js';

export const MOST_WARNINGS = 100;

/** A likely mistake at one place of a record. */
export interface Mistake {
  readonly code: WarningCode;
  readonly path: string;
  /** What is wrong, and how to write what was probably meant. */
  readonly advice: string;
  /** What was written there. A mistake that the record already had, with the same value, is no news. */
  readonly written?: JsonValue;
}

export function* keyOfMistake({ code, path, written }: Mistake): Task<string> {
  if (isPauseDue()) yield;
  if (written === undefined) return `${code} ${path}`;
  // An item is the same one at another place in its list.
  return `${code} ${path.replace(/\/\d+(?=\/|$)/g, '/')} ${yield* printJsonTask(written)}`;
}

/** @param subject How to name the record, if not by its id alone. */
export function asWarning(id: string, { code, path, advice }: Mistake, subject = id): Warning {
  if (path === '') return { code, message: `${subject}: ${advice}`, id };
  return { code, message: `${subject} at ${quote(path)}: ${advice}`, id, path };
}
