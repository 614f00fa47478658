// What the log says of a proposal: its dates, its comments, and what it wrote when it was last up to date.

import {
  amendmentsOf,
  type Base,
  type Edits,
  editsOf,
  isNewDocument,
  notableWrites,
} from '../../core/insight/edits.js';
import { type Changeset, changeset, readChangeset } from '../../core/kinds/proposal.js';
import { platformOf, versionOf } from '../../core/model/names.js';
import type { Write } from '../../core/model/writes.js';
import type { Review } from '../../core/proposals/review.js';
import type { Viewer } from '../../core/visibility.js';
import type { JsonObject } from '../../json/value.js';
import type { Opening } from '../../store/proposal-log.js';
import type { Store } from '../../store/store.js';
import { groupBy } from '../../support/collections.js';
import type { Proposal, ProposalDetails } from '../../wire/proposals.js';
import { isVerdict } from '../commits/check-writes.js';
import { loadValue, loadValues, STEP_OF } from '../history/encoding.js';
import { locate, type Timeline } from '../history/read-past.js';
import { runWithinMemory } from '../memory-guard.js';

const MOST_AMENDED_EDITS = 1000;

export type Dates = Pick<Proposal, 'openedAt' | 'endedAt' | 'endedBy'>;

/** By id. Whoever ended one by another commit is hidden from those who may not see that commit. */
export async function datesOf(
  store: Store,
  reviews: readonly Review[],
  openings: readonly Opening[],
  viewer: Viewer,
): Promise<Map<string, Dates>> {
  const revisions = reviews.flatMap(({ record }) => record.endedAt ?? []);
  const endings = new Map(
    (await store.log.headers(revisions)).map((each) => [each.revision, each]),
  );
  const owners = viewer.isAdmin ? undefined : await store.log.ownersOf(revisions);
  const openedAt = new Map(openings.map((each) => [each.id, each.openedAt]));
  return new Map(
    reviews.map(({ id, record }) => {
      const ending = endings.get(record.endedAt ?? 0);
      const own = owners?.get(record.endedAt ?? 0);
      const isShown =
        !owners ||
        record.state === 'landed' ||
        own?.[0]?.startsWith(STEP_OF) ||
        own?.every(viewer.canRead);
      const end = ending && { endedAt: ending.time, endedBy: isShown ? ending.author : null };
      return [id, { openedAt: openedAt.get(id), ...end }];
    }),
  );
}

export async function commentsOf(
  store: Store,
  { id, record, snapshot }: Review,
): Promise<ProposalDetails['comments']> {
  const stored = await store.proposals.comments(id, record.seed, snapshot.revision);
  return stored.map(({ author, time, value }) => ({ author, time, text: JSON.parse(value).text }));
}

/** A proposal's changes, and the revision on which they were made. */
export interface PastChanges extends Changeset {
  readonly baseRevision: number;
}

/** The last that it had below a revision. */
export async function pastChanges(store: Store, id: string, before: number): Promise<PastChanges> {
  const baseRevision = (await store.proposals.lastChangeset(id, before)) as number;
  const value = await loadValue(store, baseRevision, changeset.name, id);
  return { ...readChangeset(value as JsonObject), baseRevision };
}

export async function pastEdits(
  timeline: Timeline,
  { writes, baseRevision: at }: PastChanges,
  viewer: Viewer,
): Promise<Edits> {
  const notable = notableWrites(writes, viewer);
  const bases = new Map<Write, Base>();
  for (const [kind, ofKind] of groupBy(notable, (write) => write.kind)) {
    const stored = await loadValues(
      timeline.store,
      at,
      kind,
      ofKind.map(({ key }) => key),
    );
    const values = new Map(stored.map(({ key, value }) => [key, value]));
    for (const write of ofKind) {
      const value = values.get(write.key);
      bases.set(
        write,
        isNewDocument(write, value) ? await baseBelow(timeline, write.key, at) : { value },
      );
    }
  }
  return runWithinMemory(editsOf(notable, (write) => bases.get(write) as Base));
}

async function baseBelow(timeline: Timeline, id: string, at: number): Promise<Base> {
  const target = { platform: platformOf(id), selector: `<=${versionOf(id)}`, at };
  const below = await locate(timeline, target).catch((error: unknown) => {
    if (!isVerdict(error) || error.code === 'forgotten') throw error;
  });
  return { value: below?.entry.document.content, below: below?.id ?? null };
}

/** What the last sending of a live proposal changed in it, if that was not its first. */
export async function amendmentOf(
  timeline: Timeline,
  { id, record }: Review,
  viewer: Viewer,
): Promise<ProposalDetails['amendment']> {
  const { store, snapshot } = timeline;
  const sentAt = await store.proposals.lastChangeset(id, snapshot.revision + 1, true);
  const until =
    sentAt && ((await loadValue(store, sentAt - 1, 'proposal', id)) as JsonObject | undefined);
  if (!sentAt || !until || until.get('seed') !== record.seed) return undefined;
  const editsBelow = async (revision: number) =>
    (await pastEdits(timeline, await pastChanges(store, id, revision), viewer)).edits;
  const edits = amendmentsOf(await editsBelow(sentAt), await editsBelow(sentAt + 1));
  const [{ author, time } = { author: '', time: '' }] = await store.log.headers([sentAt]);
  return { author, time, edits: edits.slice(0, MOST_AMENDED_EDITS), editCount: edits.length };
}
