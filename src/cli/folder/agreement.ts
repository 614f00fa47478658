// A pull replaces or removes a file only if the server once had that very value. A store that was
// put back from a copy never had what was pushed since, although it has the same id.

import type { Api, Export } from '../../client/api.js';
import { unlessMissing } from '../../client/http.js';
import { versionOf } from '../../core/model/names.js';
import { digestOf, type SyncState } from './state.js';
import { SETTINGS } from './tree.js';

const PAGE = 1000;

/** Whether an export is of a later state of what the folder last saw; `unsure` without positions. */
export type Continuity = 'yes' | 'no' | 'unsure';

export function continuity(state: SyncState | undefined, now: Export): Continuity {
  if (state?.store !== now.store || state.revision > now.revision) return 'no';
  if (now.sinceStatus === undefined) return 'unsure';
  return now.sinceStatus === 'reached' ? 'yes' : 'no';
}

/** Settles that for one file, by looking for its value from the noted revision on. */
export async function wasOnServer(api: Api, state: SyncState, key: string): Promise<boolean> {
  // It only lists what the server has, and no history is kept of it.
  if (versionOf(key) === SETTINGS) return true;
  // An overlay's past cannot be read, so its file is kept.
  if (versionOf(key).startsWith('@')) return false;

  async function hadItAt(at: number): Promise<boolean> {
    const found = await unlessMissing(api.document(key, { at }));
    return found !== undefined && digestOf(found[state.side]) === state.digests.get(key);
  }

  if (await hadItAt(state.revision)) return true;
  for (let before: number | undefined; ; ) {
    const page = (await unlessMissing(api.history(key, { before, limit: PAGE }))) ?? [];
    for (const { revision } of page) {
      if (revision <= state.revision) return false;
      if (await hadItAt(revision)) return true;
      before = revision;
    }
    if (page.length < PAGE) return false;
  }
}
