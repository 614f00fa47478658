// What a commit itself writes, key by key.

import { equal } from '../../json/equal.js';
import { EMPTY_OBJECT, isObject, type Slot } from '../../json/value.js';
import { Comparer } from '../../json/value-changes.js';
import { sortTask } from '../../support/collections.js';
import { isPauseDue, type Task } from '../../support/task.js';
import type { Edit } from '../../wire/commits.js';
import { currentValue, isBookkeeping, isDocument, ownerOf } from '../kinds/index.js';
import { schemeOfValue } from '../kinds/platform.js';
import { secretOfValue } from '../kinds/secret.js';
import { settingsInFull } from '../kinds/settings.js';
import { sourceOfValue } from '../kinds/source.js';
import { platformOf } from '../model/names.js';
import { DEFAULT_SCHEME } from '../model/schemes.js';
import { maskOf } from '../model/secrets.js';
import { entryOf, type Snapshot } from '../model/snapshot.js';
import type { Write } from '../model/writes.js';
import { versionBelow } from '../read.js';
import type { Viewer } from '../visibility.js';

/** What a write is compared with. */
export interface Base {
  readonly value: Slot;
  /** For a new document: the version below it, whose value that is, or `null` if there is none. */
  readonly below?: string | null;
}

export interface Edits {
  readonly edits: readonly Edit[];
  /** By the id of each new document. */
  readonly comparedWith: Readonly<Record<string, string | null>>;
}

/** Those that a viewer may read. The text of a document, and a platform that comes with one, go without saying. */
export function notableWrites(writes: readonly Write[], viewer: Viewer): Write[] {
  const documents = new Set(writes.filter(isDocument).map(({ key }) => key));
  const platforms = new Set(Array.from(documents, (id) => platformOf(id)));
  return writes.filter((write) => {
    const { kind, key, value } = write;
    const owner = ownerOf(write);
    if (isBookkeeping(write) || !(owner ? viewer.canRead(owner) : viewer.isAdmin)) return false;
    if (kind === 'source') return !documents.has(key);
    const isUsual = kind === 'platform' && value && schemeOfValue(value).name === DEFAULT_SCHEME;
    return !(isUsual && platforms.has(key));
  });
}

export function isNewDocument({ kind, value }: Write, before: Slot): boolean {
  return kind === 'version' && isObject(value) && !before;
}

export function baseIn(snapshot: Snapshot, write: Write): Base {
  const value = currentValue(snapshot, write);
  if (!isNewDocument(write, value)) return { value };
  const below = versionBelow(snapshot, write.key) ?? null;
  return { value: below ? entryOf(snapshot, below).document.content : undefined, below };
}

export function* editsOf(writes: readonly Write[], baseOf: (write: Write) => Base): Task<Edits> {
  const edits: Edit[] = [];
  const comparedWith: Record<string, string | null> = {};
  const comparer = new Comparer();
  for (const write of yield* sortTask(writes, ({ key }) => key)) {
    const { kind, key, value } = write;
    const { value: base, below } = baseOf(write);
    if (below !== undefined) comparedWith[key] = below;
    const sideOf = (side: Slot) => comparable(write, side);
    // An overlay that is not there does what an empty one does.
    const from = sideOf(base) ?? (isObject(sideOf(value)) ? EMPTY_OBJECT : undefined);
    const to = sideOf(value) ?? (kind === 'overlay' ? EMPTY_OBJECT : sideOf(value));
    const changes =
      isObject(from) && isObject(to)
        ? yield* comparer.changes(from, to)
        : [{ path: '', from: sideOf(base), to }];
    // A write that changes no value, such as an exact copy of a version, must still be seen.
    for (const change of changes.length > 0 ? changes : [{ path: '' }]) {
      edits.push({ kind, key, ...change });
      if (isPauseDue()) yield;
    }
  }
  return { edits, comparedWith };
}

function comparable({ kind, key }: Write, value: Slot): Slot {
  if (kind === 'secret') {
    const saved = secretOfValue(key, value);
    return saved && maskOf(saved);
  }
  if (kind === 'settings') return settingsInFull(value);
  return kind === 'source' ? sourceOfValue(value)?.text : value;
}

/** How one list of edits differs from an earlier one of the same proposal. `from` is what it used to give there. */
export function amendmentsOf(earlier: readonly Edit[], later: readonly Edit[]): Edit[] {
  const placeOf = ({ kind, key, path }: Edit) => `${kind} ${key} ${path}`;
  const dropped = new Map(earlier.map((edit) => [placeOf(edit), edit]));
  const changed = later.flatMap((edit) => {
    const old = dropped.get(placeOf(edit));
    dropped.delete(placeOf(edit));
    if (!old) return edit;
    return equal(old.to, edit.to) ? [] : { ...edit, from: old.to };
  });
  return [
    ...changed,
    ...Array.from(dropped.values(), (edit) => ({ ...edit, from: edit.to, to: edit.from })),
  ];
}
