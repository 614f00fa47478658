// The one three-way merge of documents, comments included. Saving from an older revision, undoing a
// commit's keys, and keeping a proposal up to date all use it.

import { StemmaError } from '../../core/errors.js';
import { currentValue, isDocument } from '../../core/kinds/index.js';
import { mergeSettings, settingsValue } from '../../core/kinds/settings.js';
import { kindOfDocument, sourceOfValue, sourceValue } from '../../core/kinds/source.js';
import type { Snapshot } from '../../core/model/snapshot.js';
import type { Write } from '../../core/model/writes.js';
import { mergeSources } from '../../core/warnings/merged-comments.js';
import { mergeThreeWays } from '../../json/merge.js';
import { isObject, type Slot } from '../../json/value.js';
import { groupBy } from '../../support/collections.js';
import { listSome, quote } from '../../support/text.js';
import type { Warning } from '../../wire/commits.js';
import { runWithinMemory } from '../memory-guard.js';
import { editSourceAsync } from '../sources/parse-and-edit.js';

const MOST_PATHS = 1000;

/** By id, the places that both sides changed differently. */
export type Clashes = ReadonlyMap<string, readonly string[]>;

interface Sides {
  /** The documents and overlays that the other side has written. */
  readonly ids: ReadonlySet<string>;
  /** The state with the other side's writes. */
  readonly theirs: Snapshot;
  /** What a record was when both sides began. */
  baseOf(kind: string, key: string): Slot | Promise<Slot>;
  /** See `mergeThreeWays`. */
  readonly byLeaf?: boolean;
}

export function isDocumentOrText(write: Pick<Write, 'kind' | 'key'>): boolean {
  return isDocument(write) || write.kind === 'source';
}

export function isMergeable(write: Pick<Write, 'kind' | 'key'>): boolean {
  return isDocumentOrText(write) || write.kind === 'settings';
}

/** Makes the edits of some writes again, on top of what others have written. */
export async function mergeDocuments(
  ours: readonly Write[],
  { ids, theirs, baseOf, byLeaf }: Sides,
): Promise<{ writes: Write[]; clashes: Clashes; warnings: Warning[] }> {
  const isShared = (write: Write) => isMergeable(write) && ids.has(write.key);
  const writes = ours.filter((write) => !isShared(write));
  const clashes = new Map<string, string[]>();
  const warnings: Warning[] = [];

  for (const [key, own] of groupBy(ours.filter(isShared), (write) => write.key)) {
    if (own[0]?.kind === 'settings') {
      const conflicts: string[] = [];
      const value = mergeSettings(
        await baseOf('settings', key),
        own[0].value,
        currentValue(theirs, own[0]),
        { conflicts },
      );
      if (conflicts.length > 0) clashes.set('the settings', conflicts);
      else writes.push({ ...own[0], value: settingsValue(value) });
      continue;
    }
    const kind = kindOfDocument(key);
    const base = await baseOf(kind, key);
    const document = own.find(isDocument) ?? { kind, key, value: base };
    // A version that is only listed has no document to lose.
    const [was, mine, other] = [base, document.value, currentValue(theirs, document)].map(
      (value) => value ?? undefined,
    );
    const conflicts: string[] = [];
    // A version that goes must not be left with only the other side's keys.
    const merging = { conflicts, byLeaf: byLeaf && (kind === 'overlay' || (!!mine && !!other)) };
    const value = await runWithinMemory(mergeThreeWays(was, mine, other, merging));
    if (conflicts.length > 0) clashes.set(key, conflicts);
    else if (!isObject(value)) writes.push(...(mine ? [] : [document]));
    else {
      writes.push({ kind, key, value });
      const text = sourceOfValue(own.find((write) => !isDocument(write))?.value);
      if (!text) continue;
      const earlier = sourceOfValue(await baseOf('source', key));
      const current = sourceOfValue(theirs.sources.get(key));
      const kept = await mergeSources(key, [earlier, text, current], (each) =>
        editSourceAsync(each, value),
      );
      if (kept.source) writes.push({ kind: 'source', key, value: sourceValue(kept.source) });
      warnings.push(...kept.warnings);
    }
  }
  return { writes, clashes, warnings };
}

/** `core/1.0.0 at "/a", core@prod at "/b"` */
export function describeClashes(clashes: Clashes): string {
  return listSome(
    [...clashes].flatMap(([id, paths]) =>
      paths.map((path) => (path ? `${id} at ${quote(path)}` : id)),
    ),
  );
}

export function clashError(message: string, clashes: Clashes): StemmaError {
  const paths = [...new Set([...clashes.values()].flat())].slice(0, MOST_PATHS);
  return new StemmaError('revision_conflict', message, { conflicts: [...clashes.keys()], paths });
}
