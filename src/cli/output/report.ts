import type { RuleResult } from '../../client/api.js';
import { HIDDEN_OUTPUTS } from '../../client/readable.js';
import { describeAnswer, describeBounds } from '../../core/checks.js';
import { describeNeeds } from '../../core/proposals/approvals.js';
import { describeStage, progressOf } from '../../core/proposals/stage-text.js';
import { isProvenByApproval } from '../../core/proposals/stages.js';
import { stringify } from '../../json/plain.js';
import { printJson, printPretty } from '../../json/print.js';
import type { JsonValue } from '../../json/value.js';
import { count, listSome } from '../../support/text.js';
import type {
  ProposalDetails,
  ProposalProgress,
  ProposalResult,
  Stage,
} from '../../wire/proposals.js';
import { print, printRemarks, tell } from '../terminal.js';
import { printLine, printTable } from './lines.js';
import { printEdits, printWholeChange } from './whole-change.js';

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

export function printCommit(
  result: RuleResult | ProposalResult,
  {
    json,
    dryRun,
    offset,
    stage,
  }: Style & { readonly dryRun?: boolean; readonly offset?: number; readonly stage?: unknown },
): void {
  printRemarks(result);
  if (json) return void print(stringify(result));
  // A step that lands nothing changes no stored output, so the impact of its dry run is empty.
  if ('state' in result && (!dryRun || result.changedCount === 0))
    return void printStep(result, dryRun, stage === undefined);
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
    printWholeChange(result, offset);
    tell(`Dry run at revision ${revision}: ${outputs} would change${where}. Nothing was stored.`);
    if (needs.length > 0) tell(`To land, it needs ${describeNeeds(needs)}.`);
  } else {
    for (const id of changed) print(id);
    const shown = changedCount > changed.length ? `; the first ${changed.length} are listed` : '';
    tell(`At revision ${revision}: ${outputs} changed${where}${shown}.`);
  }
  if (stuck.length > 0) tell(`Stuck on a recalled version: ${listSome(stuck, 100)}`);
}

function printStep(result: ProposalResult, dryRun = false, hasNoStages = false): void {
  const { id, revision, state, stage, stages, changed, changedCount, needs } = result;
  const outputs = count(changedCount, 'output');
  const ending = {
    open: 'changes' in result ? `; ${outputs} would change` : '',
    rolling:
      state === 'rolling'
        ? `: ${describeStage(stages[stage - 1] as Stage, stages.slice(0, stage - 1))}`
        : '',
    landed: `; ${outputs} changed`,
    aborted: '',
  }[state];
  if (state === 'landed') for (const each of changed) print(each);
  if (dryRun) tell(`Dry run: ${id} would be ${progressOf(result)}${ending}. Nothing was stored.`);
  else
    tell(
      `At revision ${revision}: ${id} ${state === 'landed' ? 'has' : 'is'} ${progressOf(result)}${ending}.`,
    );
  // A policy may have chosen them, so the sender has not seen them yet.
  if (state === 'open' && 'changes' in result && (hasNoStages || stages.some(isGuided)))
    for (const [index, each] of stages.entries())
      tell(`Stage ${index + 1}: ${describeStage(each, stages.slice(0, index))}.`);
  if (needs.length > 0) tell(`To land, it needs ${describeNeeds(needs)}.`);
}

function isGuided(stage: Stage): boolean {
  return (stage.proof ?? stage.count ?? stage.notBefore) !== undefined;
}

export function evidenceRows(progress: ProposalProgress): string[][] {
  const { picked = [], evidence, waitsFor } = progress;
  return [
    ['Picked', listSome(picked)],
    ['Witnesses', describeWitnesses(progress)],
    ...(evidence?.checks ?? []).map((check) => [
      `Check ${check.id}`,
      describeAnswer(check) + (describeBounds(check) && `; it must be ${describeBounds(check)}`),
    ]),
    ['Next', waitsFor ?? ''],
  ].filter(([, text]) => text !== '');
}

function describeWitnesses(progress: ProposalProgress): string {
  const { evidence, state } = progress;
  if (!evidence || state === 'aborted') return '';
  if (isProvenByApproval(progress)) return 'none could try it, so an approval stands in for them';
  return Object.entries(evidence.readers)
    .map(([name, amount]) => `${amount} ${name}`)
    .join(', ');
}

export function printProposal(details: ProposalDetails, offset?: number): void {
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
  // On stdout with the rest, and first: an approver must not miss them.
  for (const { message: text, code } of [...(details.notices ?? []), ...(details.warnings ?? [])])
    printLine(`! ${text} [${code}]`, 'yellow');
  printTable(
    [
      ['Reason', reason ?? ''],
      ['Sent by', authors.join(', ')],
      ['Opened', details.openedAt ?? ''],
      [
        'Ended',
        details.endedAt
          ? `${details.endedAt}${details.endedBy ? `, by ${details.endedBy}` : ''}`
          : '',
      ],
      ['Landed as', details.landedRevision ? `revision ${details.landedRevision}` : ''],
      ['Approved by', approvals.join(', ')],
      [
        'Needs',
        describeNeeds(needs) + (among.length > 0 ? `, from ${listSome([...new Set(among)])}` : ''),
      ],
      ...stages.map((each, index) => [
        `Stage ${index + 1}`,
        describeStage(each, stages.slice(0, index)) +
          (state === 'rolling' && index + 1 === stage ? '  <- now' : ''),
      ]),
      [
        'Aborts after',
        details.abortAfter ? `${count(details.abortAfter, 'reader')} refusing it` : '',
      ],
      ['Held until', details.holdEndsAt ?? (state === 'rolling' ? 'someone advances it' : '')],
      ['Because', details.holdStopped ?? ''],
      ...(stages.some(isGuided) ? evidenceRows(details) : []),
      ...rejections.map((each) => [
        'Refused by',
        each.reader === null ? '(hidden)' : `${each.reader}, on ${each.id}: ${each.reason}`,
      ]),
      ['Digest', isLive ? details.digest : ''],
    ].filter(([, text]) => text !== ''),
  );
  printWholeChange(details, offset);
  const { amendment, comments = [], hidesOutputs, forgotten } = details;
  if (hidesOutputs) printLine(`! ${HIDDEN_OUTPUTS}`, 'yellow');
  if (forgotten) printLine('! Its edits have been forgotten.', 'yellow');
  if (amendment?.editCount) {
    const cut =
      amendment.editCount > amendment.edits.length
        ? `; the first ${amendment.edits.length} of ${amendment.editCount}`
        : '';
    printEdits(`What ${amendment.author} last amended${cut}`, amendment.edits);
  }
  if (comments.length > 0) printLine('# Comments', 'bold');
  printTable(
    comments.flatMap(({ author, time, text }) =>
      text.split(/\r?\n/).map((line, at) => (at === 0 ? [time, author, line] : ['', '', line])),
    ),
  );
}
