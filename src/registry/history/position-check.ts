import { type Position, type PositionStatus, positionAt } from '../../core/model/position.js';
import type { Store } from '../../store/store.js';

/** Whether this server has reached a state that a reader has seen. A position is a store's id, a revision and its time. */
export async function checkPosition(
  seen: Position,
  now: Position,
  store: Store,
): Promise<PositionStatus> {
  if (seen.store !== now.store) return 'elsewhere';
  if (seen.revision === now.revision) return seen.time === now.time ? 'reached' : 'elsewhere';
  if (seen.revision < now.revision) return (await isInLog(seen, store)) ? 'reached' : 'elsewhere';
  // Until it has a commit of its own, a copy that was put back is just like a server that lags.
  if (now.time <= seen.time) return 'ahead';
  // Servers' clocks differ, so a later time is only a hint. The database decides, if it answers.
  return (await isInLog(seen, store).catch(() => true)) ? 'ahead' : 'elsewhere';
}

async function isInLog(seen: Position, store: Store): Promise<boolean> {
  const { id, time } = await store.status(seen.revision);
  const stored = positionAt(id, seen.revision, time);
  return stored.store === seen.store && stored.time === seen.time;
}

/** A position, or only its revision. */
export type Seen = Pick<Position, 'revision'> & Partial<Position>;

/** Whether the database itself lacks a commit that someone has seen, which no lag can explain. */
export async function isLost(seen: Seen, now: Position, store: Store): Promise<boolean> {
  if ((seen.store ?? now.store) !== now.store) return false;
  const isKnown =
    seen.time === undefined
      ? seen.revision <= now.revision
      : seen.revision === now.revision && seen.time === now.time;
  if (isKnown) return false;
  const { time } = await store.status(seen.revision);
  if (time === null) return true;
  return seen.time !== undefined && Date.parse(time) !== seen.time;
}
