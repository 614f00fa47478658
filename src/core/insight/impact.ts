import { sizeOfPatch } from '../../json/diff.js';
import { EMPTY_OBJECT, type JsonObject } from '../../json/value.js';
import type { Task } from '../../support/task.js';
import type { Impact, Move } from '../../wire/commits.js';
import { recall } from '../kinds/recall.js';
import { MAX_DERIVED_BYTES } from '../limits.js';
import { formatId, platformOf, splitEnvironment, versionOf } from '../model/names.js';
import { recallOf } from '../model/platform.js';
import { parseSelector, select } from '../model/select.js';
import { entryIn, findPlatform, type Snapshot } from '../model/snapshot.js';
import { deltaIn, type Plan } from '../planning/plan.js';
import { platformsOfRule } from '../planning/rules.js';
import { diffWithCases } from './compare.js';

const MOST_PATCHES = 100;

export function* impactOf(planned: Plan, changed: readonly string[]): Task<Impact[]> {
  const { before, after } = planned;
  function* outputIn(snapshot: Snapshot, id: string): Task<JsonObject> {
    const entry = entryIn(snapshot, ...splitEnvironment(id));
    return entry ? yield* entry.withCases() : EMPTY_OBJECT;
  }
  const impact: Impact[] = [];
  let bytes = 0;
  for (const id of changed.slice(0, MOST_PATCHES)) {
    const patch = yield* diffWithCases(
      yield* outputIn(before, id),
      yield* outputIn(after, id),
      deltaIn(planned, ...splitEnvironment(id)),
    );
    bytes += yield* sizeOfPatch(patch);
    if (bytes > MAX_DERIVED_BYTES) break;
    impact.push({ id, patch });
    yield;
  }
  return impact;
}

/** Apps read by range and are in no graph, so this shows what the usual ranges would do. */
export function* movesOf({ before, after, writes }: Plan): Task<Move[]> {
  const names = writes.flatMap((write) =>
    write.kind === 'version' ? [platformOf(write.key)] : platformsOfRule(before, write),
  );
  const moves: Move[] = [];
  for (const name of [...new Set(names)].sort()) {
    const platforms = [findPlatform(before, name), findPlatform(after, name)];
    const majors = platforms.flatMap((each) => each?.published.map(each.scheme.majorRange) ?? []);
    for (const text of new Set(['latest', ...majors])) {
      const [from = null, to = null] = platforms.map((platform) => {
        const version = platform && select(platform, parseSelector(platform.scheme, text));
        return version && formatId(name, version);
      });
      if (from !== to) moves.push({ reference: formatId(name, text), from, to });
      yield;
    }
  }
  return moves;
}

/** On the platforms whose recall is written, the ids that still select a recalled version directly. */
export function stuckAfter({ before, after }: Plan, id: string): string[] {
  const stuck = new Set<string>();
  for (const snapshot of [before, after]) {
    const name = recall.find(snapshot, id)?.terms.platform;
    const platform = name === undefined ? undefined : findPlatform(after, name);
    if (!platform) continue;
    const links = [after.links, after.overlayLinks].flatMap((each) => [
      ...each.toPlatform(platform.name),
    ]);
    for (const { target, users } of links) {
      if (!recallOf(platform, platform.scheme.parseVersion(versionOf(target)))) continue;
      for (const user of users) stuck.add(user);
    }
  }
  return [...stuck].sort();
}
