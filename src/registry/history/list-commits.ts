import { peopleOf } from '../../core/kinds/proposal.js';
import { requireEnvironment } from '../../core/model/environment.js';
import { formatId, idIn, splitEnvironment } from '../../core/model/names.js';
import { locateIn, type ReadTarget, requireOverlay } from '../../core/read.js';
import { sees, type Viewer } from '../../core/visibility.js';
import type { LoggedCommit } from '../../store/commit.js';
import type { Log, LogFilter, Page } from '../../store/log.js';
import type { Store } from '../../store/store.js';
import type { PageQuery } from '../../wire/history.js';
import { turnsOf } from './encoding.js';
import type { Timeline } from './read-past.js';

export const DEFAULT_PAGE = 50;
const REVISIONS_PER_QUERY = 2000;
const ALL = 2 ** 31 - 1;

/** The commits that wrote a version or changed its output, newest first. It may since be deleted. */
export async function historyOf(
  timeline: Timeline,
  target: ReadTarget,
  page: PageQuery,
): Promise<LoggedCommit[]> {
  const { store } = timeline;
  const { environment } = target;
  const id = await versionNamedBy(timeline, target);
  const headers =
    environment === undefined
      ? store.log.history(id, pageOf(timeline, page))
      : historyIn(store.log, id, environment, pageOf(timeline, page));
  return withLandings(store, await headers);
}

/** The version whose history a target means. */
export async function versionNamedBy(
  { snapshot, store }: Timeline,
  target: ReadTarget,
): Promise<string> {
  const { platform, environment, selector } = target;
  if (environment !== undefined) requireEnvironment(snapshot.environments, environment);
  // Its platform may be gone too, and with it the scheme that says whether a "v" is dropped.
  const ids = [formatId(platform, selector), formatId(platform, selector.replace(/^v/, ''))];
  const [known] = await store.records.writtenAfter(0, 'version', ids);
  return known ?? splitEnvironment(locateIn(snapshot, target).id)[0];
}

/** A landing's own author is whoever pressed the button, so this adds who asked for it and who agreed. */
export async function withLandings(
  store: Store,
  headers: readonly LoggedCommit[],
): Promise<LoggedCommit[]> {
  const landings = await store.proposals.landings(headers.map(({ revision }) => revision));
  const byRevision = new Map(landings.map((each) => [each.revision, each]));
  return headers.map((header) => {
    const landing = byRevision.get(header.revision);
    return landing
      ? { ...header, proposal: landing.id, ...peopleOf(JSON.parse(landing.value)) }
      : header;
  });
}

/** The commits that wrote an overlay, newest first. It may since be deleted. */
export async function overlayHistoryOf(
  timeline: Timeline,
  id: string,
  page: PageQuery,
): Promise<LoggedCommit[]> {
  const [known] = await timeline.store.records.writtenAfter(0, 'overlay', [id]);
  if (!known) requireOverlay(timeline.snapshot, id);
  return withLandings(timeline.store, await timeline.store.log.history(id, pageOf(timeline, page)));
}

/** While no overlay takes part in an id, it has no history of its own there: the plain one stands. */
async function historyIn(
  log: Log,
  id: string,
  environment: string,
  page: Page,
): Promise<LoggedCommit[]> {
  const own = idIn(environment, id);
  const found = await log.history(own, page);
  const turns = await log.revisions(turnsOf(own), { before: page.before, limit: ALL });
  // Oldest first, the plain stretches end at the first turn, the third, and so on.
  const bounds = [0, ...turns.reverse(), page.before];
  for (let end = 1; end < bounds.length; end += 2) {
    const [after, before] = bounds.slice(end - 1) as [number, number];
    const plain = await log.history(id, { before, limit: page.limit });
    found.push(...plain.filter(({ revision }) => revision > after));
  }
  return found.sort((a, b) => b.revision - a.revision).slice(0, page.limit);
}

/** All commits, newest first. */
export async function logOf(timeline: Timeline, page: PageQuery): Promise<LoggedCommit[]> {
  return withLandings(timeline.store, await timeline.store.log.page(pageOf(timeline, page)));
}

/** The commits that fit a filter, newest first, a few at a time. */
export async function* filteredLog(
  timeline: Timeline,
  filter: LogFilter & PageQuery,
  viewer: Viewer,
): AsyncIterable<LoggedCommit[]> {
  const { log } = timeline.store;
  const { limit, before: end } = pageOf(timeline, filter);
  // In stretches, so that a filter that fits nothing never holds the database for long.
  for (let before = end; before > 1; before -= REVISIONS_PER_QUERY) {
    const rows = await log.matching(filter, before - REVISIONS_PER_QUERY, before);
    const shown = rows.filter(({ overlay }) => overlay === null || sees(viewer, overlay));
    const revisions = [...new Set(shown.map(({ revision }) => revision))].sort((a, b) => b - a);
    while (revisions.length > 0) {
      const found = await withLandings(
        timeline.store,
        await log.headers(revisions.splice(0, limit)),
      );
      yield found.filter(
        ({ author, authors = [] }) =>
          filter.author === undefined || [author, ...authors].includes(filter.author),
      );
    }
  }
}

/** The log may be ahead of the snapshot, and must not show a revision that cannot be read yet. */
function pageOf(
  { snapshot }: Timeline,
  { before = Number.POSITIVE_INFINITY, limit = DEFAULT_PAGE }: PageQuery,
): Page {
  return { before: Math.min(before, snapshot.revision + 1), limit };
}
