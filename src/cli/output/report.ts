import type { Api, RuleResult } from '../../client/api.js';
import { unlessMissing } from '../../client/http.js';
import { stringify } from '../../json/plain.js';
import { printJson, printPretty } from '../../json/print.js';
import { EMPTY_OBJECT, type JsonObject, type JsonValue } from '../../json/value.js';
import { count, listSome } from '../../support/text.js';
import { print, tell } from '../terminal.js';
import { printLine, printTable } from './lines.js';
import { printPatch } from './patch.js';

interface Style {
  readonly json?: boolean;
}

export function printValue(value: JsonValue, { json }: Style): void {
  print(json ? printJson(value) : printPretty(value));
}

/** What the server said as JSON, for scripts, or else as rows for people. */
export function printData(data: unknown, { json }: Style, rows: () => (readonly string[])[]): void {
  if (json) print(stringify(data));
  else printTable(rows());
}

export async function printCommit(api: Api, result: RuleResult, { json }: Style): Promise<void> {
  if (json) return print(stringify(result));
  const { revision, changed, changedCount, impact, stuck = [] } = result;
  const outputs = count(changedCount, 'output');
  if (impact) {
    await printImpact(api, result);
    tell(`Dry run at revision ${revision}: ${outputs} would change. Nothing was stored.`);
  } else {
    for (const id of changed) print(id);
    const shown = changedCount > changed.length ? `; the first ${changed.length} are listed` : '';
    tell(`At revision ${revision}: ${outputs} changed${shown}.`);
  }
  if (stuck.length > 0) tell(`Stuck on a recalled version: ${listSome(stuck, 100)}`);
}

async function printImpact(api: Api, result: RuleResult): Promise<void> {
  const { revision, changedCount, impact = [], moved = [] } = result;
  for (const { id, patch } of impact) {
    const before = await outputIfListed(api, id, revision);
    printLine(`@@ ${id}${before ? '' : ' (new)'} @@`, 'cyan');
    printPatch(before ?? EMPTY_OBJECT, patch);
  }
  if (changedCount > impact.length)
    printLine(`@@ and ${changedCount - impact.length} more @@`, 'cyan');
  if (moved.length > 0) printLine('@@ apps that read by range @@', 'cyan');
  for (const { reference, from, to } of moved) {
    printLine(`! ${reference}: ${from ?? 'nothing'} -> ${to ?? 'nothing'}`, 'yellow');
  }
}

async function outputIfListed(api: Api, id: string, at: number): Promise<JsonObject | undefined> {
  const selected = await unlessMissing(api.output(id, { at }));
  return selected?.id === id ? selected.output : undefined;
}
