// A changelog as Markdown.

import { describeAuthors, describeOutputs, shareDifferences } from '../../client/readable.js';
import { capitalize, count } from '../../support/text.js';
import type { Changelog } from '../../wire/changelog.js';
import type { LogItem } from '../../wire/history.js';
import { CHANGELOG_LIMIT } from '../../wire/names.js';

const MOST_IDS_IN_HEADING = 5;

/** Its lines. One may hold a line break of a user's, which the printer must escape. */
export function releaseNotes(changelog: Changelog, platform: string | undefined): string[] {
  const blocks = [
    [platform === undefined ? '# Changes' : `# Changes to ${asText(platform)}`],
    [summaryOf(changelog)],
    ...recordsOf(changelog),
    ...differencesOf(changelog),
    ...commitsOf(changelog),
  ];
  return blocks.flatMap((lines, index) => (index === 0 ? lines : ['', ...lines]));
}

function summaryOf({ since, until, comparedSince, ...counts }: Changelog): string {
  const start = since === 0 ? 'from the start' : `after revision ${since}`;
  const period = `${count(counts.commitCount, 'commit')} ${start}, up to revision ${until}.`;
  if (comparedSince === undefined) return `${period} Their net differences are no longer known.`;
  if (comparedSince !== since)
    return `${period} Only the net differences after revision ${comparedSince} are known.`;
  const isEmpty = counts.recordCount + counts.differenceCount === 0;
  return isEmpty ? `${period} No value differs.` : period;
}

function* recordsOf({ records, recordCount }: Changelog): Iterable<string[]> {
  for (const kind of ['version', 'environment']) {
    for (const [state, word] of Object.entries({ added: 'new', deleted: 'deleted' })) {
      const keys = records.flatMap((each) =>
        each.kind === kind && each.state === state ? each.key : [],
      );
      if (keys.length === 0) continue;
      yield [`## ${capitalize(word)} ${kind}s`];
      yield keys.sort(byNumbers).map((key) => `- ${asText(key)}`);
    }
  }
  yield* leftOut(recordCount - records.length, 'more new or deleted version');
}

function* differencesOf({ differences, differenceCount }: Changelog): Iterable<string[]> {
  if (differenceCount === 0) return;
  yield ['## Changed values'];
  const { groups } = shareDifferences(differences.map((each) => ({ ...each, guarded: false })));
  for (const group of groups.sort((a, b) => b.count - a.count)) {
    const ids = [...group.ids].sort(byNumbers);
    yield [`### ${asText(describeOutputs({ ...group, ids }, MOST_IDS_IN_HEADING))}`];
    // Each line starts with its sign, so none can close the fence.
    yield ['```diff', ...group.hunks.flat().map(({ sign, text }) => `${sign} ${text}`), '```'];
  }
  yield* leftOut(differenceCount - differences.length, 'more difference');
}

function* commitsOf({ commits, commitCount }: Changelog): Iterable<string[]> {
  if (commitCount === 0) return;
  yield ['## Commits'];
  const shown = commits.filter(({ author }) => author !== null);
  if (shown.length > 0) yield shown.map(lineOf);
  const hidden = commits.length - shown.length;
  if (hidden > 0) yield [`Not shown: ${count(hidden, 'commit')} that this token may not read.`];
  yield* leftOut(commitCount - commits.length, 'older commit');
}

function lineOf(commit: LogItem): string {
  const { revision, time, message, override } = commit;
  const passed = override === undefined ? '' : `; override: ${override}`;
  const about = `revision ${revision}, by ${describeAuthors(commit)}${passed}`;
  return `- ${time.slice(0, 10)}: ${asText(`${message?.trim() || 'No message'} (${about})`)}`;
}

function leftOut(amount: number, noun: string): string[][] {
  const advice = `Raise \`--limit\`, up to ${CHANGELOG_LIMIT.most}, or take a shorter period.`;
  return amount > 0 ? [[`Not shown: ${count(amount, noun)}. ${advice}`]] : [];
}

const byNumbers = new Intl.Collator('en', { numeric: true }).compare;

/** On one line, and with nothing that Markdown would take for markup. */
function asText(text: string): string {
  return text.replace(/\s+/g, ' ').replace(/[\\`*_[\]<>&|~#$]/g, '\\$&');
}
