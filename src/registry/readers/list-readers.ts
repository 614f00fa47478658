import { invalidRequest } from '../../core/errors.js';
import { requireEnvironment } from '../../core/model/environment.js';
import { checkPlatformName, formatPlatformInEnv } from '../../core/model/names.js';
import { defined } from '../../support/collections.js';
import { isPauseDue, type Task } from '../../support/task.js';
import { listWith, quote } from '../../support/text.js';
import { READER_STATES, READER_STATUSES, type ReaderStatus } from '../../wire/names.js';
import type { ReaderListing, ReaderPage, ReadersQuery } from '../../wire/readers.js';
import { Outlook, type Served, type Tags } from './outlook.js';
import type { Reader } from './reader.js';
import type { Roster } from './roster.js';

/** Where a reader stands in the list. */
type Place = Pick<ReaderListing, 'platform' | 'environment' | 'reader' | 'selector'>;

const ORDER = ['platform', 'environment', 'reader', 'selector'] as const;

export function* listReaders(
  { roster, served, tags }: { roster: Roster; served: Served; tags: Tags },
  query: ReadersQuery,
  isShown: (platformInEnv: string) => boolean,
): Task<ReaderPage> {
  const { limit = 100 } = query;
  if (!(limit >= 1)) throw invalidRequest('"limit" must be 1 or more');
  // These would find nobody, which must not pass for a fleet with no readers.
  if (query.platform) checkPlatformName(query.platform);
  if (query.environment) requireEnvironment(served.snapshot.environments, query.environment);
  const wanted = query.status === undefined ? READER_STATUSES : statusesIn(query.status);
  const after = query.after ? placeIn(query.after) : undefined;
  const counts = zeros(['live', 'behind', ...READER_STATES] as const);
  const statuses = zeros(READER_STATUSES);
  const now = Date.now();
  // Sorting them all would take too long, so only the first are kept, and one more to tell that there are more.
  const first: ReaderListing[] = [];
  let last: Place | undefined;
  const keepFirst = () => {
    first.sort(compare).splice(limit + 1);
    last = first[limit];
  };

  for (const { reference, readers } of roster.table.audiences()) {
    if (isPauseDue()) yield;
    const { platform, environment, selector } = reference;
    const isAsked =
      platform === (query.platform || platform) &&
      environment === (query.environment || environment);
    if (!isAsked || !isShown(formatPlatformInEnv(platform, environment))) continue;
    const outlook = new Outlook(served, tags, reference);
    for (const reader of [...readers.values()]) {
      if (isPauseDue()) yield;
      const behind = yield* outlook.isBehind(reader);
      const live = roster.isLive(reader, now);
      const state = reader.hasLeft ? 'left' : reader.state;
      const status = statusOf(reader, live, behind);
      statuses[status]++;
      if (state !== (query.state ?? state) || !wanted.includes(status)) continue;
      counts[state]++;
      counts.live += Number(live);
      counts.behind += Number(behind);

      const place = { reader: reader.name, platform, environment, selector };
      if ((after && compare(place, after) <= 0) || (last && compare(place, last) > 0)) continue;
      const seenAt = new Date(roster.isConnected(reader) ? now : reader.seenAt).toISOString();
      first.push(defined({ ...place, ...describe(reader), state, behind, live, seenAt, status }));
      if (first.length > 2 * limit) keepFirst();
    }
  }
  keepFirst();
  const readers = first.slice(0, limit);
  return { readers, counts, statuses, ...(last && { next: cursorOf(readers.at(-1) as Place) }) };
}

function statusOf({ state, instance }: Reader, isLive: boolean, isBehind: boolean): ReaderStatus {
  if (!isLive) return 'gone';
  if (isBehind) return state === 'refused' ? 'refusing' : 'behind';
  return state === 'sent' && instance !== undefined ? 'settling' : 'current';
}

function describe({ sent, token, instance, reason }: Reader) {
  const { match, view, id, etag, revision, proposal } = sent;
  const format = view.replace(/ .*/, '');
  return {
    match,
    format,
    token,
    reporting: instance !== undefined,
    id,
    etag,
    revision,
    proposal,
    reason,
  };
}

function zeros<Name extends string>(names: readonly Name[]): Record<Name, number> {
  return Object.fromEntries(names.map((name) => [name, 0])) as Record<Name, number>;
}

function compare(a: Place, b: Place): number {
  for (const field of ORDER) {
    const one = a[field] ?? '';
    const other = b[field] ?? '';
    if (one !== other) return one < other ? -1 : 1;
  }
  return 0;
}

function statusesIn(text: string): readonly string[] {
  const names = text.split(',');
  const odd = names.find((name) => !READER_STATUSES.some((status) => status === name));
  if (odd === undefined) return names;
  throw invalidRequest(
    `${quote(odd)} is not a status of a reader; give ${listWith('or', READER_STATUSES)}`,
  );
}

function cursorOf(place: Place): string {
  return Buffer.from(JSON.stringify(ORDER.map((field) => place[field] ?? ''))).toString(
    'base64url',
  );
}

function placeIn(cursor: string): Place {
  try {
    const [platform, environment, reader, selector] = JSON.parse(
      Buffer.from(cursor, 'base64url').toString(),
    );
    if (typeof selector === 'string') return { platform, environment, reader, selector };
  } catch {
    // Refused below.
  }
  throw invalidRequest('"after" must be the "next" of the previous page');
}
