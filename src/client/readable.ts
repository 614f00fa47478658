// A dry run's edits and differences as people read them, for the command line and the dashboard alike.

import type { Hunk } from '../json/hunks.js';
import { groupBy } from '../support/collections.js';
import { count } from '../support/text.js';
import type { CommitResult, Difference, Edit } from '../wire/commits.js';
import type { LogItem } from '../wire/history.js';
import { hunksWithCases } from './cases.js';

const MOST_IDS = 20;

/** Some changes, and the outputs that have just those in common. */
export interface Shared extends Pick<Difference, 'count' | 'ids' | 'environments' | 'guarded'> {
  readonly hunks: readonly Hunk[];
}

/**
 * Guarded changes first, and then the rarest. An item that many different lists gain or lose is told once.
 *
 * @param most Stop once there are so many hunks. `used` says how many differences that took.
 */
export function shareDifferences(
  differences: readonly Difference[],
  most = Number.POSITIVE_INFINITY,
): { groups: Shared[]; used: number } {
  const changes = new Map<string, Shared>();
  let used = 0;
  for (; used < differences.length && changes.size < most; used++) {
    const difference = differences[used] as Difference;
    const times = new Map<string, number>();
    for (const hunk of hunksWithCases(difference)) {
      const unplaced = hunk.map(({ sign, text, unplaced = text }) => ({ sign, text: unplaced }));
      // A text that is cut short may stand for different values, which must stay apart.
      const isCut = unplaced.some(({ text }) => text.endsWith(' characters)'));
      const text = JSON.stringify([unplaced, isCut && used]);
      // Two equal items added to one list are two changes.
      times.set(text, (times.get(text) ?? 0) + 1);
      const key = `${times.get(text)} ${text}`;
      const known = changes.get(key);
      const isSame = (known?.hunks[0]?.[0] ?? hunk[0])?.text === hunk[0]?.text;
      changes.set(key, {
        count: (known?.count ?? 0) + difference.count,
        ids: [...(known?.ids ?? []), ...difference.ids].slice(0, MOST_IDS),
        environments: [
          ...new Set([...(known?.environments ?? []), ...difference.environments]),
        ].sort(),
        guarded: known?.guarded || difference.guarded,
        hunks: [isSame ? hunk : unplaced],
      });
    }
  }
  const groups = Array.from(
    groupBy(
      changes.values(),
      (each) => `${each.count} ${each.guarded} ${each.environments} ${each.ids}`,
    ).values(),
    (same) => ({ ...(same[0] as Shared), hunks: same.flatMap(({ hunks }) => hunks) }),
  );
  return {
    groups: groups.sort((a, b) => Number(b.guarded) - Number(a.guarded) || a.count - b.count),
    used,
  };
}

/** `ios@prod/2.0.0, web@prod/1.0.0 and 278 more` */
export function describeOutputs(
  { ids, count: all }: Pick<Shared, 'ids' | 'count'>,
  most = ids.length,
): string {
  const shown = ids.slice(0, most);
  return (
    shown.join(', ') +
    (all > shown.length ? ` and ${(all - shown.length).toLocaleString('en')} more` : '')
  );
}

/** The edits of each record, under its name. */
export function groupEdits(
  edits: readonly Edit[],
  comparedWith: CommitResult['comparedWith'] = {},
): { title: string; hunks: Hunk[] }[] {
  return Array.from(groupBy(edits, ({ kind, key }) => `${kind} ${key}`).values(), (own) => {
    const { kind, key } = own[0] as Edit;
    const name = nameOfRecord(kind, key);
    const below =
      kind === 'version' && Object.hasOwn(comparedWith, key) ? comparedWith[key] : undefined;
    const news = below === undefined ? '' : ` (new${below ? `, compared with ${below}` : ''})`;
    return { title: name + news, hunks: own.flatMap(hunksWithCases) };
  });
}

function nameOfRecord(kind: string, key: string): string {
  if (kind === 'version' || kind === 'overlay' || kind === 'secret') return key;
  if (kind === 'settings') return 'the settings of the store';
  return `${kind === 'source' ? 'the comments of' : kind} ${key}`;
}

export function describeMovedHeirs({
  count: all,
  ids,
}: NonNullable<CommitResult['movedHeirs']>): string {
  return `${count(all, 'output')} will inherit from another version, with no change: ${describeOutputs({ ids, count: all })}`;
}

export const NO_VALUE_DIFFERS =
  'No reader gets another value: only the order of keys differs, or a new version is the same as the one below it.';

export const HIDDEN_OUTPUTS =
  'It also reaches outputs that you may not read. They are not shown, but your approval counts for them too.';

/** Whose change a commit is. For a landing that is not its author, who only pressed the button. */
export function describeAuthors({
  author,
  proposal,
  authors,
  approvers = [],
}: Pick<LogItem, 'author' | 'proposal' | 'authors' | 'approvers'>): string | null {
  if (!authors) return author;
  return `${authors.join(', ')} (${proposal}${approvers.length > 0 ? `, approved by ${approvers.join(', ')}` : ''})`;
}
