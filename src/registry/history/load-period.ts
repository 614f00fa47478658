import type { Period } from '../../core/insight/net-change.js';
import { isDocument, ownerOf, RULES } from '../../core/kinds/index.js';
import { compileDocument } from '../../core/model/compile.js';
import { referencesOf } from '../../core/model/document.js';
import { splitPlatformInEnv } from '../../core/model/names.js';
import type { Write } from '../../core/model/writes.js';
import { isObject } from '../../json/value.js';
import type { StoredWrite } from '../../store/commit.js';
import type { Store } from '../../store/store.js';
import { isPauseDue, type Task } from '../../support/task.js';
import { runWithinMemory } from '../memory-guard.js';
import { decodeWrites } from './encoding.js';

// The kinds of record that outputs depend on.
const OF_THE_STORE = [
  'settings',
  'environment',
  ...RULES.flatMap(({ name, movesRanges }) => (movesRanges ? name : [])),
];
const OF_A_PLATFORM = ['platform', 'version', 'overlay', 'secret'];

/**
 * Reads only the two ends, however many commits lie between them.
 *
 * @param platform Load only this one, and those that it inherits from at either end.
 */
export async function loadPeriod(
  store: Store,
  from: number,
  to: number,
  platform: string | undefined,
): Promise<Period> {
  const state: Write[] = [];
  const writes: Write[] = [];
  const needed = new Set([platform]);

  async function* pagesAt(revision: number, kind: string, owner: string | undefined) {
    for await (const page of store.records.allAt(revision, kind, owner))
      yield owner === undefined ? page : page.filter((each) => platformOwning(each) === owner);
  }

  async function add(list: Write[], page: readonly StoredWrite[]): Promise<void> {
    const decoded = await runWithinMemory(decodeWrites(page, page[0]?.kind === 'version'));
    list.push(...decoded);
    if (platform !== undefined) await runWithinMemory(addParents(needed, decoded));
  }

  async function load(kind: string, owner?: string): Promise<void> {
    const old = new Map<string, StoredWrite['value']>();
    for await (const page of pagesAt(from, kind, owner)) {
      for (const { key, value } of page) old.set(key, value);
      await add(state, page);
    }
    for await (const page of pagesAt(to, kind, owner)) {
      const changed = page.filter(({ key, value }) => old.get(key) !== value);
      await add(writes, changed);
      for (const { key } of page) old.delete(key);
    }
    for (const key of old.keys()) writes.push({ kind, key, value: undefined });
  }

  for (const kind of OF_THE_STORE) await load(kind);
  for (const owner of needed) for (const kind of OF_A_PLATFORM) await load(kind, owner);
  return { state, writes };
}

function platformOwning(write: StoredWrite): string {
  return splitPlatformInEnv(ownerOf(write) ?? '')[0];
}

function* addParents(platforms: Set<string | undefined>, writes: readonly Write[]): Task<void> {
  for (const { key, value } of writes.filter(isDocument)) {
    if (!isObject(value)) continue;
    for (const { platform } of referencesOf(yield* compileDocument(key, value)))
      platforms.add(platform);
    if (isPauseDue()) yield;
  }
}
