import { invalidRequest } from '../../core/errors.js';
import { proposal } from '../../core/kinds/proposal.js';
import { type Actor, viewerOf } from '../../core/model/actor.js';
import type { Review } from '../../core/proposals/review.js';
import { unlessUnavailable } from '../../store/database.js';
import type { Opening } from '../../store/proposal-log.js';
import { sortBy } from '../../support/collections.js';
import { isPauseDue, nextSlice } from '../../support/task.js';
import { quote } from '../../support/text.js';
import type { ProposalsQuery } from '../../wire/proposals.js';
import { DEFAULT_PAGE } from '../history/list-commits.js';
import type { LiveProposals } from './live-proposals.js';
import { type Dates, datesOf } from './proposal-history.js';

const RECORDS_PER_QUERY = 200;

interface Listed {
  readonly review: Review;
  readonly dates?: Dates;
}

/** The proposals that an actor has a part in. It plans nothing. */
export async function listProposals(
  live: LiveProposals,
  actor: Actor,
  query: ProposalsQuery,
): Promise<Listed[]> {
  const { snapshot, store, isInTouch } = live.engine;
  const { state, before } = query;
  const isPaged = (query.limit ?? before) !== undefined;
  const limit = isPaged ? (query.limit ?? DEFAULT_PAGE) : Number.POSITIVE_INFINITY;
  const records = proposal.list(snapshot);
  const liveIds = [...records.keys()];
  const isLiveOnly = state === 'open' || state === 'rolling';

  // Those under way must be listed during an outage too, though then without dates or the ended ones.
  const reading = () =>
    store.proposals.openings(
      snapshot.revision,
      isLiveOnly && before === undefined ? liveIds : undefined,
    );
  const mustRead = isPaged || (state !== undefined && !isLiveOnly);
  const openings = mustRead
    ? await reading()
    : isInTouch && (await reading().catch(unlessUnavailable));
  const ids = openings ? openedBefore(openings, before).map(({ id }) => id) : liveIds;

  const reviews: Review[] = [];
  while (ids.length > 0 && reviews.length < limit) {
    const some = ids.splice(0, RECORDS_PER_QUERY);
    const ended = await live.ended(
      snapshot,
      isLiveOnly ? [] : some.filter((id) => !records.has(id)),
    );
    for (const id of some) {
      const record = records.get(id) ?? ended.get(id);
      if (!record || (state ?? record.state) !== record.state || reviews.length === limit) continue;
      const review = await live.reviewOf(snapshot, id, record);
      if (review.isShownTo(actor)) reviews.push(review);
      if (review.isPending || isPauseDue()) await nextSlice();
    }
  }
  const dates = await datesOf(store, reviews, openings || [], viewerOf(actor));
  const listed = reviews.map((review) => ({ review, dates: dates.get(review.id) }));
  return isPaged ? listed : sortBy(listed, ({ review }) => review.id);
}

function openedBefore(all: readonly Opening[], before: string | undefined): readonly Opening[] {
  if (before === undefined) return all;
  const revision =
    all.find(({ id }) => id === before)?.openedRevision ?? Number(/^\d+$/.exec(before)?.[0]);
  if (!Number.isNaN(revision)) return all.filter(({ openedRevision }) => openedRevision < revision);
  const time = /^\d{4}-\d\d-\d\d/.test(before) ? Date.parse(before) : Number.NaN;
  if (!Number.isNaN(time)) return all.filter(({ openedAt }) => Date.parse(openedAt) < time);
  throw invalidRequest(
    `"before" must be the id of a proposal, a time or a revision, not ${quote(before)}`,
  );
}
