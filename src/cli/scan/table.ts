import type { Finding } from '../../advisories/finding.js';
import {
  countFindings,
  countIgnored,
  countPackages,
  FILE_KINDS,
  type Report,
  type ScannedFile,
} from '../../advisories/reports/report.js';
import { adviceOf } from '../../advisories/rules/fix.js';
import { count } from '../../support/text.js';
import type { Colour } from '../output/lines.js';
import { printable } from '../terminal.js';

export type Line = readonly [text: string, colour?: Colour];

const HEADINGS = ['SEVERITY', 'PACKAGE', 'VERSION', 'FIX', 'RULE', 'TITLE'];
const COLOURS = { critical: 'red', high: 'red', medium: 'yellow', low: undefined } as const;
const WIDEST_COLUMN = 40;

/** The report for people. No line holds a line break or anything else that a terminal obeys. */
export function* tableReport(report: Report): Iterable<Line> {
  for (const file of report.files) if (file.findings.length > 0) yield* tableOf(file);
  yield* adviceIn(report);
  for (const notice of report.notices) yield [`note: ${inline(notice)}`, 'yellow'];
  const isClean = countFindings(report) === 0 && report.errors.length === 0;
  yield [summaryOf(report), isClean ? 'green' : 'bold'];
}

export function summaryOf(report: Report): string {
  const { files, ruleCount, withdrawnCount, foreignCount, errors } = report;
  const total = countFindings(report);
  const scanned = FILE_KINDS.map((kind) => {
    const { length } = files.filter((file) => file.kind === kind);
    return (length > 0 || kind === 'lockfile') && count(length, kind);
  });
  const skipped = [
    withdrawnCount > 0 && count(withdrawnCount, 'withdrawn record'),
    foreignCount > 0 && `${count(foreignCount, 'record')} with no npm versions`,
  ];
  const both = (parts: readonly (string | false)[]) => parts.filter(Boolean).join(' and ');
  return [
    `${total === 0 ? 'No findings' : count(total, 'finding')} in ${both(scanned)},`,
    `against ${count(ruleCount, 'rule')}.`,
    `Checked ${count(countPackages(report), 'package')}.`,
    countIgnored(report) > 0 && `Ignored ${count(countIgnored(report), 'finding')}.`,
    both(skipped) && `Skipped ${both(skipped)}.`,
    errors.length > 0 && `The scan is incomplete: ${count(errors.length, 'error')}.`,
  ]
    .filter(Boolean)
    .join(' ');
}

function* tableOf({ label, kind, findings }: ScannedFile): Iterable<Line> {
  const rows = findings.map(cellsOf);
  const widths = HEADINGS.map((heading, column) =>
    rows.reduce((widest, row) => Math.max(widest, row[column]?.length ?? 0), heading.length),
  ).map((width) => Math.min(width, WIDEST_COLUMN));
  const align = (cells: readonly string[] = []) =>
    `  ${cells.map((cell, column) => cell.padEnd(widths[column] ?? 0)).join('  ')}`.trimEnd();

  const caveat =
    kind === 'lockfile' ? '' : ': declared ranges that could admit an affected version';
  yield [inline(label) + caveat, 'bold'];
  yield [align(HEADINGS), 'dim'];
  for (const [index, { rule, doubt }] of findings.entries()) {
    yield [align(rows[index]), COLOURS[rule.severity]];
    if (doubt) yield [`    note: ${inline(doubt)}`, 'dim'];
  }
  yield [''];
}

function cellsOf({ rule, name, version, fix }: Finding): string[] {
  const remedy = fix ?? (adviceOf(rule).length > 0 ? 'see below' : '-');
  return [rule.severity, name, version, remedy, rule.id, rule.title].map(inline);
}

function* adviceIn({ files }: Report): Iterable<Line> {
  const rules = new Set(files.flatMap(({ findings }) => findings.map(({ rule }) => rule)));
  for (const rule of rules) {
    const advice = adviceOf(rule);
    if (advice.length === 0) continue;
    yield [`To fix ${inline(rule.id)}:`, 'bold'];
    for (const step of advice) yield [`  - ${inline(step)}`];
    yield [''];
  }
}

export function inline(text: string): string {
  return printable(text.replace(/[\t\n\r\u2028\u2029]+/g, ' '));
}
