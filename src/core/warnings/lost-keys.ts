import { memberOf } from '../../json/delta.js';
import { formatPointer, valueAt } from '../../json/pointer.js';
import { isObject, type JsonObject, type Slot } from '../../json/value.js';
import { isPauseDue, type Task } from '../../support/task.js';
import { listSome, quote } from '../../support/text.js';
import type { Warning } from '../../wire/commits.js';
import { isDocument } from '../kinds/index.js';
import { splitEnvironment } from '../model/names.js';
import { entryIn, savedDocument } from '../model/snapshot.js';
import { Template } from '../placeholders/template.js';
import { deltaIn, type Plan } from '../planning/plan.js';
import { type Viewer, visibleIds } from '../visibility.js';
import { asWarning } from './mistakes.js';

const MOST_PLACES = 10;

/** Where an object becomes a placeholder, those who overrode some of its keys now replace all of it. */
export function* keysLostByHeirs(planned: Plan, viewer: Viewer): Task<Warning[]> {
  const { before, after, writes, changed, overlaid } = planned;
  const places: [id: string, keys: string[]][] = [];
  function* findTurned(id: string, old: JsonObject, now: JsonObject, above: string[]): Task<void> {
    for (const [key, value] of now) {
      const was = old.get(key);
      if (isPauseDue()) yield;
      if (!isObject(was)) continue;
      if (value instanceof Template) places.push([id, [...above, key]]);
      else if (isObject(value)) yield* findTurned(id, was, value, [...above, key]);
    }
  }
  for (const { key } of after.settings.expressions ? writes.filter(isDocument) : []) {
    const old = savedDocument(before, key);
    const now = savedDocument(after, key);
    if (old && now && now.body !== now.content) yield* findTurned(key, old.body, now.body, []);
  }

  const warnings: Warning[] = [];
  for (const [written, keys] of places.slice(0, MOST_PLACES)) {
    const ids = changed.concat(...Array.from(overlaid.values(), ({ deltas }) => deltas.ids));
    for (const id of visibleIds(viewer, ids)) {
      const lost = yield* lostAt(planned, id, keys);
      if (lost.length === 0) continue;
      const advice = `a placeholder does not merge, so ${id}, which overrides a part of this object, loses ${listSome(lost)}; override the object that it names instead`;
      warnings.push(
        asWarning(written, { code: 'replaces_object', path: formatPointer(keys), advice }),
      );
      break;
    }
  }
  return warnings;
}

function* lostAt(planned: Plan, id: string, keys: readonly string[]): Task<string[]> {
  if (isPauseDue()) yield;
  const [plainId, environment] = splitEnvironment(id);
  const delta = deltaIn(planned, plainId, environment);
  const old = entryIn(planned.before, plainId, environment);
  const now = entryIn(planned.after, plainId, environment);
  if (!old || !now || (delta?.members && !delta.isOpen && !memberOf(delta, keys[0] as string)))
    return [];
  // Before it is filled, an object there can only be an override.
  const own: Slot = valueAt(yield* now.mergeOnce(), keys);
  const was = isObject(own) ? valueAt(yield* old.mergeOnce(), keys) : undefined;
  if (!isObject(own) || !isObject(was)) return [];
  return [...was].flatMap(([key]) => (own.get(key) === undefined ? quote(key) : []));
}
