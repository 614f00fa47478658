import { setTimeout as sleep } from 'node:timers/promises';
import type { Api } from '../../client/api.js';
import { ApiError } from '../../client/http.js';
import { formatId, formatPlatformInEnv, splitPlatformInEnv } from '../../core/model/names.js';
import { mayWrite, rightsFor, rightsIn } from '../../core/model/tokens.js';
import { describeStatuses } from '../../core/readers.js';
import { count, listSome, quote, shorten } from '../../support/text.js';
import type { ReaderListing, ReaderPage, ReadersQuery } from '../../wire/readers.js';
import type { RemoteOptions } from '../options.js';
import { printTable } from '../output/lines.js';
import { apiFor } from '../remote.js';
import { CliError, print, tell } from '../terminal.js';

const LOOK_MS = 500;
const RECENT_MS = 600_000;
const LONGEST_CELL = 120;
const LONGEST_LOOK_MS = 10_000;

type Place = Pick<ReadersQuery, 'platform' | 'environment'>;

export async function list(
  where: string | undefined,
  options: RemoteOptions & ReadersQuery,
): Promise<void> {
  const api = apiFor(options);
  const page = await api.readers({ ...options, ...(await placeOf(api, where)) });
  if (page.isStale)
    tell('warning: the server has lost its database, so it may not know all readers');
  if (options.json) return print(JSON.stringify(page));
  printReaders(page.readers);
  tell(describeStatuses(page.statuses));
  if (page.next) tell(`There are more: add --after ${page.next}`);
}

interface WaitOptions extends RemoteOptions {
  readonly applied?: boolean;
  readonly readers: number;
  readonly timeout: number;
}

export async function wait(where: string, options: WaitOptions): Promise<void> {
  const api = apiFor(options);
  const status = options.applied ? 'refusing,behind,settling' : 'refusing,behind';
  const deadline = performance.now() + options.timeout * 1000;
  let place: Place | undefined;
  let page: ReaderPage | undefined;
  let obstacle: string | undefined;
  do {
    if (obstacle) await sleep(Math.min(LOOK_MS, Math.max(0, deadline - performance.now())));
    try {
      place ??= await placeOf(api, where);
      page = await api.readers({ ...place, status }, AbortSignal.timeout(LONGEST_LOOK_MS));
      obstacle = obstacleIn(page, options.readers);
    } catch (error) {
      // A deployment may restart the server too.
      if (!(error instanceof ApiError && (error.status === 0 || error.status >= 500))) throw error;
      obstacle = error.message;
    }
  } while (obstacle && performance.now() < deadline);

  const lost = obstacle ? [] : await recentlyLost(api, place);
  if (options.json)
    print(
      JSON.stringify({ ok: !obstacle, statuses: page?.statuses, waitingFor: page?.readers, lost }),
    );
  else if (obstacle) printReaders(page?.readers ?? []);
  if (obstacle) throw new CliError(`after ${options.timeout} s, ${obstacle}`);
  tell(describeStatuses((page as ReaderPage).statuses));
  if (lost.length > 0)
    tell(
      `warning: ${listSome(lost.map(({ reader }) => quote(reader)))} went away after being sent this value, and never applied it`,
    );
}

/** They are not live, and so are not waited for. But the value may be what has ended them. */
async function recentlyLost(api: Api, place: Place | undefined): Promise<ReaderListing[]> {
  const { readers } = await api.readers({ ...place, status: 'gone', state: 'sent', limit: 1000 });
  return readers.filter(
    ({ reporting, behind, seenAt }) =>
      reporting && !behind && Date.now() - Date.parse(seenAt) < RECENT_MS,
  );
}

function obstacleIn(page: ReaderPage & { isStale?: true }, least: number): string | undefined {
  const { refusing, behind, settling, current } = page.statuses;
  const live = refusing + behind + settling + current;
  const late = page.counts.live;
  if (page.isStale) return 'the server has lost its database, so it cannot tell';
  if (late > 0) {
    const names = page.readers
      .slice(0, 10)
      .map(({ reader, status }) => `${quote(reader)} is ${status}`);
    return `${late} of ${count(live, 'live reader')} ${late === 1 ? 'is' : 'are'} not ready: ${names.join(', ')}${late > 10 ? ' and more' : ''}`;
  }
  if (live < least)
    return `${count(live, 'reader')} ${live === 1 ? 'is' : 'are'} live, not ${least}`;
  return undefined;
}

export async function usage(
  where: string | undefined,
  options: RemoteOptions & { readonly days?: number },
): Promise<void> {
  const api = apiFor(options);
  const { platform, environment } = await placeOf(api, where);
  const all = await api.usage({ platform, days: options.days });
  const items = all.filter((item) => item.environment === (environment ?? item.environment));
  if (options.json) return print(JSON.stringify(items));
  if (items.length === 0) return tell('Nothing was read in that time.');
  printTable([
    ['VERSION', 'APP', 'READS', 'LAST READ'],
    ...items.map(({ id, asked = '', reads, lastReadAt }) => [id, asked, String(reads), lastReadAt]),
  ]);
}

/** The server leaves out what the token may not write, and that must not pass for a fleet with no readers. */
async function placeOf(api: Api, where: string | undefined): Promise<Place> {
  const [platform, environment] = where === undefined ? [] : splitPlatformInEnv(where);
  if (where?.includes('/'))
    throw new CliError(
      `give a platform, such as ios or ios@prod, and no version as in ${quote(where)}`,
    );
  const [{ caller }, environments] = await Promise.all([
    api.session(),
    api.environments(),
    platform === undefined || api.platform(platform),
  ]);
  const known = environments.map(({ name }) => name);
  if (environment !== undefined && !known.includes(environment))
    throw new CliError(
      `there is no environment ${quote(environment)}; there ${known.length > 0 ? `are ${listSome(known)}` : 'are none'}`,
    );

  const rights = (caller ? rightsIn(caller) : []).map((each) => rightsFor(each, false));
  const isPlanner = caller && rightsIn(caller).some(({ planOnly }) => planOnly);
  const places = environment === undefined ? [undefined, ...known] : [environment];
  const hidden = places.filter((name) =>
    rights.every((each) =>
      platform === undefined
        ? !each.admin && each.write.length === 0
        : !mayWrite(each, formatPlatformInEnv(platform, name)),
    ),
  );
  if (hidden.length === places.length)
    throw new CliError(
      `this takes the right to write ${where ?? 'a platform'}, which the token ${isPlanner ? 'has only for dry runs' : 'lacks'}`,
    );
  if (hidden.length > 0)
    tell(
      `warning: leaving out ${listSome(hidden.map((name) => formatPlatformInEnv(platform as string, name)))}, which the token may not write`,
    );
  return { platform, environment };
}

function printReaders(readers: readonly ReaderListing[]): void {
  if (readers.length === 0) return;
  printTable([
    ['READER', 'READS', 'HAS', 'STATE', 'STATUS', 'SEEN', 'REASON'],
    ...readers.map((each) => [
      each.reader,
      formatId(formatPlatformInEnv(each.platform, each.environment), each.selector),
      `${each.id} ${each.proposal === undefined ? `at ${each.revision}` : `of ${each.proposal}`}`,
      each.state,
      each.status,
      each.seenAt.replace(/\.\d+/, ''),
      shorten(each.reason ?? '', LONGEST_CELL),
    ]),
  ]);
}
