import { quote } from '../../support/text.js';
import { invalidRequest } from '../errors.js';

/**
 * One state of one history. A revision alone does not name that: a store that is put back from a
 * copy keeps its id, and gives out the same revisions for other commits, made at other times.
 */
export interface Position {
  readonly revision: number;
  /** Of that revision's commit, in milliseconds since 1970; 0 at revision 0. */
  readonly time: number;
  /** The start of the store's id. */
  readonly store: string;
}

/**
 * Where a position stands, as seen by a server: in its past or present; ahead of it, so that the
 * server may be lagging; or in a history that this store does not continue.
 */
export type PositionStatus = 'reached' | 'ahead' | 'elsewhere';

const POSITION = /^(\d{1,15})-(-?[\da-z]{1,11})-([\da-f]{8})$/;

export function positionAt(storeId: string, revision: number, time: string | null): Position {
  return { revision, time: time === null ? 0 : Date.parse(time), store: storeId.slice(0, 8) };
}

export function formatPosition({ revision, time, store }: Position): string {
  return `${revision}-${time.toString(36)}-${store}`;
}

export function findPosition(text: string): Position | undefined {
  const [, revision, time = '', store] = POSITION.exec(text) ?? [];
  return store ? { revision: Number(revision), time: Number.parseInt(time, 36), store } : undefined;
}

export function parsePosition(text: string): Position {
  const position = findPosition(text);
  if (position) return position;
  const message = `${quote(text)} is not a position; give one from the header Stemma-Position`;
  throw invalidRequest(message);
}
