import { count, listWith } from '../support/text.js';
import type { ReaderPage } from '../wire/readers.js';

/** Answers "does everyone have it?" in one sentence. */
export function describeStatuses({
  refusing,
  behind,
  settling,
  current,
}: ReaderPage['statuses']): string {
  const live = refusing + behind + settling + current;
  if (live === 0) return 'No reader is live.';
  const having = settling + current;
  const some = (amount: number, one: string, many: string) =>
    amount > 0 ? [`${amount.toLocaleString('en')} ${amount === 1 ? one : many}`] : [];
  const rest = [
    ...some(refusing, 'refuses what it was sent', 'refuse what they were sent'),
    ...some(behind, 'is behind', 'are behind'),
    ...some(settling, 'is still settling', 'are still settling'),
  ];
  const who = having === live && live > 1 ? 'All' : `${having.toLocaleString('en')} of`;
  const first = `${who} ${count(live, 'live reader')} ${having === 1 || live === 1 ? 'is' : 'are'} up to date`;
  return rest.length > 0 ? `${first}; ${listWith('and', rest)}.` : `${first}.`;
}
