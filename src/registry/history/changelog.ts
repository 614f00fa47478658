import { invalidRequest } from '../../core/errors.js';
import { type NetChange, netChangeOf, type Subject } from '../../core/insight/net-change.js';
import { forgetting, LAST_FORGETTING } from '../../core/kinds/forgetting.js';
import { requireEnvironment } from '../../core/model/environment.js';
import { checkPlatformName, splitPlatformInEnv } from '../../core/model/names.js';
import { requirePlatform } from '../../core/read.js';
import type { Viewer } from '../../core/visibility.js';
import type { LoggedCommit } from '../../store/commit.js';
import type { Store } from '../../store/store.js';
import { Semaphore } from '../../support/semaphore.js';
import { quote } from '../../support/text.js';
import type { Changelog, ChangelogQuery } from '../../wire/changelog.js';
import { CHANGELOG_LIMIT } from '../../wire/names.js';
import { runWithinMemory } from '../memory-guard.js';
import { unlessForgotten } from './encoding.js';
import { withLandings } from './list-commits.js';
import { loadPeriod } from './load-period.js';
import { readPast, requireRevision, type Timeline } from './read-past.js';
import { revisionSince, revisionUntil } from './revision-at.js';
import { revisionsBetween } from './revisions-between.js';

const NO_CHANGE: NetChange = { records: [], recordCount: 0, differences: [], differenceCount: 0 };
const FORGOTTEN = 'An admin has had old values forgotten';
const REMADE = 'A platform was made anew with another version scheme';

/** One comparison at a time, since each may take as much memory as the store did. */
const room = new Semaphore(1);

/** The commits of a period, and what they came to. It is for the caller to hide authors and messages. */
export async function changelogOf(
  timeline: Timeline,
  query: ChangelogQuery,
  viewer: Viewer,
): Promise<Changelog & { readonly commits: LoggedCommit[] }> {
  const { store } = timeline;
  const { limit = CHANGELOG_LIMIT.usual } = query;
  const subject = await subjectOf(timeline, query.platform);
  const { revision: from, tooEarly } = await revisionSince(timeline, query.from);
  const to = await revisionUntil(timeline, query.to);
  for (const revision of [from, to]) requireRevision(timeline.snapshot, revision);
  if (from > to) {
    const [start, end] = [query.from, query.to].map((each) => quote(String(each)));
    throw invalidRequest(`the period would end at ${end}, before it starts at ${start}; swap them`);
  }

  return readPast(timeline, to, async () => {
    const revisions = await revisionsBetween(store, from, to, subject, viewer);
    const release = await room.take(1);
    const { note, ...net } = await compare(store, from, to, subject, viewer, limit).finally(
      release,
    );
    return {
      since: from,
      until: to,
      commits: await withLandings(store, await store.log.headers(revisions.slice(0, limit))),
      commitCount: revisions.length,
      ...net,
      notes: [tooEarly && `${tooEarly}, so this starts there.`, note].flatMap((each) => each ?? []),
    };
  });
}

/** It may since have been deleted. */
async function subjectOf(
  { snapshot, store }: Timeline,
  text: string | undefined,
): Promise<Subject> {
  if (text === undefined) return {};
  if (text.includes('/'))
    throw invalidRequest(
      `${quote(text)} names a version; give a platform, such as ios or ios@prod`,
    );
  const [platform, environment] = splitPlatformInEnv(text);
  checkPlatformName(platform);
  if (!(await store.records.lastWritten('platform', platform))) requirePlatform(snapshot, platform);
  if (environment !== undefined && !(await store.records.lastWritten('environment', environment)))
    requireEnvironment(snapshot.environments, environment);
  return { platform, environment };
}

/** From the start of the period or, where that cannot be done, from the first revision where it can. */
async function compare(
  store: Store,
  from: number,
  to: number,
  subject: Subject,
  viewer: Viewer,
  limit: number,
): Promise<NetChange & { comparedSince?: number; note?: string }> {
  let why: string | undefined;
  for (let start: number | undefined = from; start !== undefined && start <= to; ) {
    const period = await loadPeriod(store, start, to, subject.platform).catch(unlessForgotten);
    if (!period) {
      why = FORGOTTEN;
      start = await nextRemembered(store, start);
      continue;
    }
    // No plan can change the scheme of a platform.
    const old = new Set(period.state.flatMap(({ kind, key }) => (kind === 'platform' ? key : [])));
    const remade = period.writes.find(
      ({ kind, key, value }) => kind === 'platform' && value && old.has(key),
    );
    if (remade) {
      why = REMADE;
      start = (await store.records.lastWrites('platform', [remade.key], to)).get(remade.key);
      continue;
    }
    return {
      comparedSince: start,
      ...(await runWithinMemory(netChangeOf(period, subject, viewer, limit))),
      note: why && `${why}, so versions and values are compared only from revision ${start} on.`,
    };
  }
  return { ...NO_CHANGE, note: `${why}, so versions and values cannot be compared.` };
}

/** The next revision up to which values were forgotten. What was current then has been kept. */
async function nextRemembered({ records }: Store, after: number): Promise<number | undefined> {
  const kind = forgetting.name;
  let next: number | undefined;
  for (const revision of await records.revisionsAfter(after, kind, LAST_FORGETTING, 2 ** 31 - 1)) {
    const [write] = await records.valuesAt(revision, kind, [LAST_FORGETTING]);
    const { upTo = 0 } = JSON.parse(write?.value ?? '{}');
    if (upTo > after) next = Math.min(upTo, next ?? upTo);
  }
  return next;
}
