import { formatId } from '../core/model/names.js';
import { locateIn, type ReadTarget } from '../core/read.js';
import type { CommitHeader } from '../store/commit.js';
import type { Page } from '../store/log.js';
import type { PageQuery } from '../wire/history.js';
import type { Timeline } from './past.js';

const DEFAULT_PAGE = 50;

/** The commits that wrote a version or changed its output, newest first. It may since be deleted. */
export async function historyOf(
  timeline: Timeline,
  target: ReadTarget,
  page: PageQuery,
): Promise<CommitHeader[]> {
  const { snapshot, store } = timeline;
  const { platform, selector } = target;
  // Its platform may be gone too, and with it the scheme that says whether a "v" is dropped.
  const ids = [formatId(platform, selector), formatId(platform, selector.replace(/^v/, ''))];
  const [known] = await store.records.writtenAfter(0, 'version', ids);
  return store.log.history(known ?? locateIn(snapshot, target).entry.id, pageOf(timeline, page));
}

/** All commits, newest first. */
export function logOf(timeline: Timeline, page: PageQuery): Promise<CommitHeader[]> {
  return timeline.store.log.page(pageOf(timeline, page));
}

/** The log may be ahead of the snapshot, and must not show a revision that cannot be read yet. */
function pageOf(
  { snapshot }: Timeline,
  { before = Number.POSITIVE_INFINITY, limit = DEFAULT_PAGE }: PageQuery,
): Page {
  return { before: Math.min(before, snapshot.revision + 1), limit };
}
