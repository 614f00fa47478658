import type { Api, RuleResult } from '../../client/api.js';
import { readableImpact } from '../../client/impact.js';
import { describeNeeds } from '../../core/proposals/approvals.js';
import { describeStage, progressOf } from '../../core/proposals/stages.js';
import { stringify } from '../../json/plain.js';
import { printJson, printPretty } from '../../json/print.js';
import type { JsonValue } from '../../json/value.js';
import { count, listSome } from '../../support/text.js';
import type { ProposalDetails, ProposalResult, Stage } from '../../wire/proposals.js';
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

export async function printCommit(
  api: Api,
  result: RuleResult | ProposalResult,
  { json, dryRun }: Style & { readonly dryRun?: boolean },
): Promise<void> {
  printWarnings(result.warnings);
  if (json) return print(stringify(result));
  // A step that lands nothing changes no stored output, so the impact of its dry run is empty.
  if ('state' in result && (!dryRun || result.changedCount === 0)) return printStep(result, dryRun);
  const {
    revision,
    changed,
    changedCount,
    impact,
    stuck = [],
    reached = [],
    needs = [],
  }: RuleResult = result;
  const outputs = count(changedCount, 'output');
  const where = reached.length > 0 ? `, reaching ${reached.join(', ')}` : '';
  if (impact) {
    await printImpact(api, result);
    tell(`Dry run at revision ${revision}: ${outputs} would change${where}. Nothing was stored.`);
    if (needs.length > 0) tell(`To land, it needs ${describeNeeds(needs)}.`);
  } else {
    for (const id of changed) print(id);
    const shown = changedCount > changed.length ? `; the first ${changed.length} are listed` : '';
    tell(`At revision ${revision}: ${outputs} changed${where}${shown}.`);
  }
  if (stuck.length > 0) tell(`Stuck on a recalled version: ${listSome(stuck, 100)}`);
}

function printStep(result: ProposalResult, dryRun = false): void {
  const { id, revision, state, stage, stages, changed, changedCount, needs } = result;
  const outputs = count(changedCount, 'output');
  const ending = {
    open: 'changes' in result ? `; ${outputs} would change` : '',
    rolling: state === 'rolling' ? `: ${describeStage(stages[stage - 1] as Stage)}` : '',
    landed: `; ${outputs} changed`,
    aborted: '',
  }[state];
  if (state === 'landed') for (const each of changed) print(each);
  if (dryRun) tell(`Dry run: ${id} would be ${progressOf(result)}${ending}. Nothing was stored.`);
  else
    tell(
      `At revision ${revision}: ${id} ${state === 'landed' ? 'has' : 'is'} ${progressOf(result)}${ending}.`,
    );
  if (needs.length > 0) tell(`To land, it needs ${describeNeeds(needs)}.`);
}

export async function printProposal(api: Api, details: ProposalDetails): Promise<void> {
  const {
    id,
    state,
    message,
    stage,
    stages,
    authors,
    approvals,
    needs,
    approvers,
    reason,
    rejections,
  } = details;
  const isLive = state === 'open' || state === 'rolling';
  const among = approvers.flatMap((each) => each.approvers);
  printLine(
    `${id} ${state === 'landed' ? 'has' : 'is'} ${progressOf(details)}${message ? `: ${message}` : ''}`,
    'bold',
  );
  printTable(
    [
      ['Reason', reason ?? ''],
      ['Sent by', authors.join(', ')],
      ['Approved by', approvals.join(', ')],
      [
        'Needs',
        describeNeeds(needs) + (among.length > 0 ? `, from ${listSome([...new Set(among)])}` : ''),
      ],
      ...stages.map((each, index) => [
        `Stage ${index + 1}`,
        describeStage(each) + (state === 'rolling' && index + 1 === stage ? '  <- now' : ''),
      ]),
      ['Held until', details.holdEndsAt ?? (state === 'rolling' ? 'someone advances it' : '')],
      ['Because', details.holdStopped ?? ''],
      ...rejections.map((each) => [
        'Refused by',
        each.reader === null ? '(hidden)' : `${each.reader}, on ${each.id}: ${each.reason}`,
      ]),
      ['Digest', isLive ? details.digest : ''],
    ].filter(([, text]) => text !== ''),
  );
  await printImpact(api, details);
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
