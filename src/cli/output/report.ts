import type { Api, RuleResult } from '../../client/api.js';
import { readableImpact } from '../../client/impact.js';
import { stringify } from '../../json/plain.js';
import { printJson, printPretty } from '../../json/print.js';
import type { JsonValue } from '../../json/value.js';
import { count, listSome } from '../../support/text.js';
import { print, printWarnings, tell } from '../terminal.js';
import { printLine, printTable } from './lines.js';
import { printHunks } from './patch.js';

const MOST_HUNKS_PER_GROUP = 200;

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
  printWarnings(result.warnings);
  if (json) return print(stringify(result));
  const { revision, changed, changedCount, impact, stuck = [], reached = [] } = result;
  const outputs = count(changedCount, 'output');
  const where = reached.length > 0 ? `, reaching ${reached.join(', ')}` : '';
  if (impact) {
    await printImpact(api, result);
    tell(`Dry run at revision ${revision}: ${outputs} would change${where}. Nothing was stored.`);
  } else {
    for (const id of changed) print(id);
    const shown = changedCount > changed.length ? `; the first ${changed.length} are listed` : '';
    tell(`At revision ${revision}: ${outputs} changed${where}${shown}.`);
  }
  if (stuck.length > 0) tell(`Stuck on a recalled version: ${listSome(stuck, 100)}`);
}

async function printImpact(api: Api, result: RuleResult): Promise<void> {
  const { changedCount, impact = [], moved = [] } = result;
  const groups = await readableImpact(api, result);
  const changes = count(groups.flatMap(({ hunks }) => hunks).length, 'distinct change');
  const among = changedCount > impact.length ? ` in the first ${impact.length}` : '';
  if (changedCount > 0)
    printLine(`# ${count(changedCount, 'output')} would change: ${changes}${among}`, 'bold');
  for (const { ids, hunks } of groups) {
    printLine(`@@ ${ids.join(', ')} @@`, 'cyan');
    printHunks(hunks, MOST_HUNKS_PER_GROUP);
  }
  if (changedCount > impact.length)
    printLine(`@@ and ${changedCount - impact.length} more, not compared @@`, 'cyan');
  if (moved.length > 0) printLine('@@ apps that read by range @@', 'cyan');
  for (const { reference, from, to } of moved) {
    printLine(`! ${reference}: ${from ?? 'nothing'} -> ${to ?? 'nothing'}`, 'yellow');
  }
}
