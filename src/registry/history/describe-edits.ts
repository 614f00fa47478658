import { describeValue, involvesCases } from '../../core/conditions/words.js';
import { hasCases, splitAtCases } from '../../core/conditions/written.js';
import { isDocument } from '../../core/kinds/index.js';
import { settingsInFull } from '../../core/kinds/settings.js';
import { platformOf } from '../../core/model/names.js';
import { diff } from '../../json/diff.js';
import { formatPointer, parsePointer, valueAt } from '../../json/pointer.js';
import { EMPTY_OBJECT, isObject, type JsonObject, type Slot } from '../../json/value.js';
import type { WrittenKey } from '../../store/log.js';
import type { Store } from '../../store/store.js';
import type { CommitEdits } from '../../wire/history.js';
import { runWithinMemory } from '../memory-guard.js';
import { decodeWrites, unlessForgotten } from './encoding.js';

const MOST_WRITES = 20;
const MOST_EDITS = 20;
const LONGEST_VALUE = 80;
const LONGEST_WITH_CASES = 400;

type Described = CommitEdits['writes'][number];

/** What a commit did to some of the records that it wrote, for a person who reads the log. */
export async function describeEdits(
  store: Store,
  revision: number,
  written: readonly WrittenKey[],
): Promise<CommitEdits> {
  const keys = new Set(written.filter(isDocument).map(({ key }) => key));
  const platforms = new Set([...keys].map(platformOf));
  // The text of a document, and a platform that comes or goes with one, go without saying.
  const notable = written.filter(
    ({ kind, key }) =>
      !(kind === 'source' && keys.has(key)) && !(kind === 'platform' && platforms.has(key)),
  );
  const writes: Described[] = [];
  const documentsFirst = [
    ...notable.filter(isDocument),
    ...notable.filter((each) => !isDocument(each)),
  ];
  for (const write of documentsFirst.slice(0, MOST_WRITES))
    writes.push(await describe(store, revision, write));
  return { writes, writeCount: notable.length };
}

async function describe(
  store: Store,
  revision: number,
  { kind, key, deleted }: WrittenKey,
): Promise<Described> {
  const bare = { kind, key, edits: [], editCount: 0 };
  // The settings are never absent: without their record, each has its default.
  const isSettings = kind === 'settings';
  if (deleted && !isSettings) return { ...bare, state: 'deleted' };
  const earlier = await store.records.valuesAt(revision - 1, kind, [key]);
  const state = earlier.length === 0 && !isSettings ? 'added' : 'changed';
  // All of a new overlay is a change of what was there, unlike a new version.
  if (!isSettings && kind !== 'overlay' && (kind !== 'version' || state === 'added'))
    return { ...bare, state };

  const both = [
    earlier[0] ?? { kind, key, value: '{}' },
    ...(await store.records.valuesAt(revision, kind, [key])),
  ];
  const sides = (await runWithinMemory(decodeWrites(both)).catch(unlessForgotten)) ?? [];
  const sideAt = (index: number) => {
    const value = sides[index]?.value;
    if (isSettings) return settingsInFull(value);
    return isObject(value) ? value : EMPTY_OBJECT;
  };
  const before = sideAt(0);
  const after = sideAt(1);
  const patch = (await runWithinMemory(diff(before, after))).filter(({ op }) => op !== 'move');
  // A value with cases is told as a whole, however many of them differ.
  const pointers = new Set(
    patch.map(({ path }) =>
      path.includes('/@') ? formatPointer(splitAtCases(parsePointer(path) ?? [])[0]) : path,
    ),
  );
  const edits = [...pointers].slice(0, MOST_EDITS).map((pointer) => {
    const path = parsePointer(pointer) ?? [];
    // An object that comes or goes with one value in it is told as that value.
    for (
      let only = loneKey(before, after, path);
      only !== undefined;
      only = loneKey(before, after, path)
    )
      path.push(only);
    const [from, to] = [before, after].map((side) => valueAt(side, path));
    return { path: formatPointer(path), from: brief(from), to: brief(to) };
  });
  return { kind, key, state, edits, editCount: pointers.size };
}

function loneKey(
  before: JsonObject,
  after: JsonObject,
  path: readonly string[],
): string | undefined {
  const [value, other] = [before, after]
    .map((side) => valueAt(side, path))
    .filter((each) => each !== undefined);
  return other === undefined && isObject(value) && value.size === 1 && !hasCases(value)
    ? [...value][0]?.[0]
    : undefined;
}

function brief(value: Slot): string | undefined {
  if (value === undefined) return undefined;
  return describeValue(value, involvesCases(value) ? LONGEST_WITH_CASES : LONGEST_VALUE);
}
