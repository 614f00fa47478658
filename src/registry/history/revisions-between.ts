// Which commits of a period concern the subject of a changelog.

import type { Subject } from '../../core/insight/net-change.js';
import { KINDS } from '../../core/kinds/index.js';
import { formatPlatformInEnv, idIn, platformOf } from '../../core/model/names.js';
import type { Viewer } from '../../core/visibility.js';
import type { Log } from '../../store/log.js';
import type { Store } from '../../store/store.js';
import { loadState, turnsOf } from './encoding.js';

const REVISIONS_PER_QUERY = 2000;

/** The steps of a proposal, short of its landing, are no news. */
const NOTABLE_KINDS = [...KINDS].flatMap(([name, kind]) => (kind.isBookkeeping ? [] : name));

/** The commits after one revision and up to another: those in the history of some ids or, without ids, all. */
interface Stretch {
  readonly after: number;
  readonly upTo: number;
  readonly ids?: string[];
}

/** After one revision and up to another, newest first. */
export async function revisionsBetween(
  store: Store,
  from: number,
  to: number,
  subject: Subject,
  viewer: Viewer,
): Promise<number[]> {
  const { log } = store;
  const found = new Set<number>();
  for (const { after, upTo, ids } of await stretchesOf(store, from, to, subject, viewer)) {
    // In parts, so that no query holds the database for long.
    for (let start = after; start < upTo; start += REVISIONS_PER_QUERY) {
      const end = Math.min(upTo, start + REVISIONS_PER_QUERY);
      const revisions = ids
        ? await log.revisionsOfAny(ids, start, end)
        : await log.revisionsWriting(NOTABLE_KINDS, start, end);
      for (const revision of revisions) found.add(revision);
    }
  }
  return [...found].sort((a, b) => b - a);
}

async function stretchesOf(
  store: Store,
  from: number,
  to: number,
  { platform, environment }: Subject,
  viewer: Viewer,
): Promise<Stretch[]> {
  const period = { after: from, upTo: to };
  if (platform === undefined) return [period];
  const { log, records } = store;
  // What is gone by the end was deleted within the period, or has no history in it.
  const keysOf = async (kind: string, atTheEnd: readonly { key: string }[]) => [
    ...new Set(atTheEnd.map(({ key }) => key).concat(await records.writtenBetween(from, to, kind))),
  ];
  const ids = (await keysOf('version', await records.versionsAt(to, platform))).filter(
    (id) => platformOf(id) === platform,
  );
  const ownIn = (name: string): Stretch => ({
    ...period,
    ids: [formatPlatformInEnv(platform, name), ...ids.map((id) => idIn(name, id))],
  });
  if (environment !== undefined)
    return [ownIn(environment), ...(await plainStretches(log, ids, environment, period))];
  const names = await keysOf('environment', await loadState(store, to, 'environment'));
  const readable = names.filter((name) => viewer.canRead(formatPlatformInEnv(platform, name)));
  return [{ ...period, ids }, ...readable.map(ownIn)];
}

/** While no overlay takes part in an id, its plain history stands for that in the environment. */
async function plainStretches(
  log: Log,
  ids: readonly string[],
  environment: string,
  period: Stretch,
): Promise<Stretch[]> {
  const stretches = new Map<string, Stretch>();
  const before = period.upTo + 1;
  for (const id of ids) {
    const turns = await log.revisions(turnsOf(idIn(environment, id)), { before, limit: before });
    // Oldest first, the plain stretches end at the first turn, the third, and so on.
    const bounds = [0, ...turns.reverse(), before];
    for (let end = 1; end < bounds.length; end += 2) {
      const after = Math.max(period.after, bounds[end - 1] as number);
      const upTo = (bounds[end] as number) - 1;
      const stretch = stretches.get(`${after} ${upTo}`) ?? { after, upTo, ids: [] };
      stretches.set(`${after} ${upTo}`, stretch);
      stretch.ids?.push(id);
    }
  }
  return [...stretches.values()];
}
