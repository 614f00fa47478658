import {
  describeMovedHeirs,
  describeOutputs,
  groupEdits,
  NO_VALUE_DIFFERS,
  shareDifferences,
} from '../../client/readable.js';
import { count } from '../../support/text.js';
import type { CommitResult, Edit } from '../../wire/commits.js';
import { printLine } from './lines.js';
import { printHunks } from './patch.js';

/** More would push the first ones, which matter most, off the screen. */
const MOST_HUNKS = 200;

/** What a dry run does to outputs, and then what it writes. It says what it leaves out. */
export function printWholeChange(result: CommitResult, offset = 0): void {
  const {
    changedCount,
    changed,
    differences,
    differenceCount = 0,
    edits = [],
    editCount = 0,
  } = result;
  const { groups, used } = shareDifferences(differences ?? [], MOST_HUNKS);
  // One item that is added to many different lists is one change to a reader.
  const distinct =
    used === differenceCount ? groups.flatMap(({ hunks }) => hunks).length : differenceCount;
  // An older server gives no differences.
  const changes = differences ? `: ${count(distinct, 'distinct change')}` : '';
  if (changedCount > 0)
    printLine(`# ${count(changedCount, 'output')} would change${changes}`, 'bold');
  for (const group of groups) {
    const guarded = group.guarded ? 'guarded: ' : '';
    printLine(`@@ ${guarded}${describeOutputs(group)} @@`, 'cyan');
    printHunks(group.hunks, MOST_HUNKS);
  }
  if (changedCount > 0 && differenceCount === 0) {
    printLine(`@@ ${describeOutputs({ ids: changed, count: changedCount }, 20)} @@`, 'cyan');
    if (differences) printLine(`! ${NO_VALUE_DIFFERS}`, 'yellow');
  }
  printRest('distinct change', differenceCount, offset, used);

  const { moved = [], movedHeirs } = result;
  if (moved.length > 0) printLine('@@ apps that read by range @@', 'cyan');
  for (const { reference, from, to } of moved)
    printLine(`! ${reference}: ${from ?? 'nothing'} -> ${to ?? 'nothing'}`, 'yellow');
  if (movedHeirs) printLine(`! ${describeMovedHeirs(movedHeirs)}`, 'yellow');

  const shown = edits.slice(0, MOST_HUNKS);
  if (editCount > 0)
    printEdits(`What it writes: ${count(editCount, 'edit')}`, shown, result.comparedWith);
  printRest('edit', editCount, offset, shown.length);
}

export function printEdits(
  heading: string,
  edits: readonly Edit[],
  comparedWith?: CommitResult['comparedWith'],
): void {
  printLine(`# ${heading}`, 'bold');
  const others = edits.filter(({ kind }) => kind !== 'secret');
  for (const { title, hunks } of groupEdits(others, comparedWith)) {
    printLine(`@@ ${title} @@`, 'cyan');
    printHunks(hunks, MOST_HUNKS);
  }
  for (const { key, from, to } of edits.filter(({ kind }) => kind === 'secret')) {
    printLine(`@@ ${key} @@`, 'cyan');
    if (from) printLine(`- the value behind ${from}`, 'red');
    if (to) printLine(`+ the value behind ${to}`, 'green');
  }
}

function printRest(noun: string, all: number, offset: number, shown: number): void {
  const left = all - offset - shown;
  if (offset > 0 && all > 0)
    printLine(`! not shown: the first ${count(Math.min(offset, all), noun)}`, 'yellow');
  if (left > 0)
    printLine(
      `! not shown: ${count(left, `more ${noun}`)}; see them with --offset ${offset + shown}`,
      'yellow',
    );
}
