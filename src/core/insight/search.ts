import { unpacked } from '../../json/packed.js';
import { formatPointer, parsePointer } from '../../json/pointer.js';
import { isArray, isScalar, type JsonArray, type JsonObject, textOf } from '../../json/value.js';
import { mapTask, sortBy, sortTask } from '../../support/collections.js';
import { isPauseDue, type Task } from '../../support/task.js';
import type { SearchResult } from '../../wire/insight.js';
import { formatId, formatPlatformInEnv } from '../model/names.js';
import { entryOf, type Snapshot } from '../model/snapshot.js';
import type { Viewer } from '../visibility.js';

const MOST_BYTES = 4 * 2 ** 20;

/**
 * The leaves of documents and overlays whose dotted path or value contains a text, in any case.
 * Platforms come by name, each with its overlays and then its versions, newest first.
 */
export function* search(
  snapshot: Snapshot,
  viewer: Viewer,
  text: string,
  limit: number,
): Task<SearchResult> {
  const wanted = text.toLowerCase();
  // As a JSON Pointer, it names the same keys.
  const wantedPath = parsePointer(wanted)?.join('.') || wanted;
  const matches: SearchResult['matches'][number][] = [];
  const path: (string | number)[] = [];
  let bytes = 0;

  /**
   * Gives true on finding one more than there is room for.
   *
   * @param tail As much of the end of the dotted path as a match could start in.
   */
  function* walk(
    id: string,
    container: JsonArray | JsonObject,
    tail: string,
    isInMatch: boolean,
  ): Task<boolean> {
    for (const [key, value] of isArray(container) ? container.entries() : container) {
      const dotted = tail + String(key).toLowerCase();
      const isMatch = isInMatch || dotted.includes(wanted) || dotted.includes(wantedPath);
      path.push(key);
      if (!isScalar(value) && (isArray(value) ? value.length : value.size) > 0) {
        if (yield* walk(id, value, `${dotted}.`.slice(-wanted.length), isMatch)) return true;
      } else if (isMatch || (isScalar(value) && textOf(value).toLowerCase().includes(wanted))) {
        if (matches.length === limit || bytes > MOST_BYTES) return true;
        const match = { id, path: formatPointer(path), value };
        bytes += match.path.length + (isScalar(value) ? textOf(value).length : 0);
        matches.push(match);
      }
      path.pop();
      if (isPauseDue()) yield;
    }
    return false;
  }

  const environments = sortBy(snapshot.environments.values(), ({ name }) => name);
  const platforms = yield* mapTask(snapshot.platforms.values(), (each) => each);
  for (const { name, published } of yield* sortTask(platforms, (each) => each.name)) {
    if (isPauseDue()) yield;
    if (!viewer.canRead(name)) continue;
    for (const environment of environments) {
      const id = formatPlatformInEnv(name, environment.name);
      const overlay = environment.overlays.get(name);
      if (overlay && viewer.canRead(id) && (yield* walk(id, overlay.saved.content, '', false)))
        return { matches, more: true };
    }
    for (const version of published.toReversed()) {
      const id = formatId(name, version);
      if (yield* walk(id, unpacked(entryOf(snapshot, id).document.content), '', false))
        return { matches, more: true };
      if (isPauseDue()) yield;
    }
  }
  return { matches, more: false };
}
