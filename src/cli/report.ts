import type { CommitResult } from '../core/results.js';
import { stringify } from '../json/plain.js';
import { printJson, printPretty } from '../json/print.js';
import type { JsonValue } from '../json/value.js';
import { count } from '../support/text.js';
import { print, tell } from './terminal.js';

interface Style {
  readonly json?: boolean;
}

export function printValue(value: JsonValue, { json }: Style): void {
  print(json ? printJson(value) : printPretty(value));
}

export function printCommit(result: CommitResult, { json }: Style): void {
  if (json) {
    print(stringify(result));
    return;
  }
  const { revision, changed, changedCount } = result;
  for (const id of changed) print(id);
  const shown = changedCount > changed.length ? `; the first ${changed.length} are listed` : '';
  tell(`At revision ${revision}: ${count(changedCount, 'output')} changed${shown}.`);
}
