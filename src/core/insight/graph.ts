import { mapTask, sortedTexts } from '../../support/collections.js';
import { isPauseDue, type Task } from '../../support/task.js';
import type { Dependent, Graph } from '../../wire/insight.js';
import { mentionsOf } from '../model/document.js';
import { type Environment, overlaysOn } from '../model/environment.js';
import { idIn, platformOf, splitEnvironment } from '../model/names.js';
import { entryOf, heirsByOverlay, type Snapshot } from '../model/snapshot.js';
import { type Located, recallIdOf } from '../read.js';

/** All that `next` leads to from `start`, in rings by distance. `start` is left out. */
function* ringsAround(start: string, next: (id: string) => Task<string[]>): Task<string[][]> {
  const seen = new Set([start]);
  const rings = [[start]];
  for (const ring of rings) {
    const further: string[] = [];
    for (const id of ring) {
      for (const other of yield* next(id)) {
        if (!seen.has(other)) further.push(other);
        seen.add(other);
        if (isPauseDue()) yield;
      }
      if (isPauseDue()) yield;
    }
    if (further.length > 0) rings.push(further);
  }
  return rings.slice(1);
}

function heirsOf(snapshot: Snapshot, id: string, environment?: Environment): Task<string[][]> {
  return ringsAround(id, function* (parent) {
    let ids = (environment && heirsByOverlay(snapshot, parent, environment)) ?? [];
    for (const { users } of snapshot.links.toVersion(parent) ?? [])
      ids = ids.concat(yield* mapTask(users, (user) => user));
    return yield* sortedTexts(ids);
  });
}

export function* dependentsOf(located: Pick<Located, 'snapshot' | 'id'>): Task<Dependent[]> {
  const { snapshot } = located;
  const [id, name] = splitEnvironment(located.id);
  const rings = yield* heirsOf(snapshot, id, snapshot.environments.get(name ?? ''));
  const direct = new Set(rings[0]);
  return yield* mapTask(yield* sortedTexts(rings.flat()), (each) => ({
    id: idIn(name, each),
    direct: direct.has(each),
  }));
}

/** An id with its ancestors and its dependents, nearest first. */
export function* lineageOf(
  snapshot: Snapshot,
  id: string,
  environment?: Environment,
): Task<string[]> {
  const above = yield* ringsAround(id, (child) =>
    mapTask(edgesFrom(snapshot, child, environment), ({ to }) => to),
  );
  const below = yield* heirsOf(snapshot, id, environment);
  const longer = above.length > below.length ? above : below;
  return [[id], ...longer.flatMap((_, ring) => [above[ring] ?? [], below[ring] ?? []])].flat();
}

export function* allIds({ entries }: Snapshot): Task<string[]> {
  return yield* sortedTexts(yield* mapTask(entries.keys(), (id) => id));
}

/** These ids, and the edges between them. */
export function* graphOf(
  snapshot: Snapshot,
  ids: readonly string[],
  environment?: Environment,
): Task<Graph> {
  const members = new Set(ids);
  const edges: Graph['edges'][number][] = [];
  const nodes = yield* mapTask(yield* sortedTexts(ids), (id) => {
    for (const edge of edgesFrom(snapshot, id, environment))
      if (members.has(edge.to)) edges.push(edge);
    return nodeOfVersion(snapshot, id);
  });
  return { nodes, edges };
}

/** By its own document and, in an environment, by the overlays on its platform. */
function* edgesFrom(
  snapshot: Snapshot,
  from: string,
  environment?: Environment,
): Iterable<Graph['edges'][number]> {
  const entry = entryOf(snapshot, from);
  for (const [reference, text] of mentionsOf(entry.document))
    yield { from, to: entry.parent(text).id, reference };
  if (!environment || !entry.document.published) return;
  for (const { saved, laid } of overlaysOn(snapshot.environments, environment, platformOf(from)))
    for (const [reference, text] of mentionsOf(saved))
      yield { from, to: snapshot.overlayLinks.targetOf(text), reference, overlay: laid.overlay };
}

export function nodeOfVersion(snapshot: Snapshot, id: string): Graph['nodes'][number] {
  const { published } = entryOf(snapshot, id).document;
  return { id, published, recalled: recallIdOf(snapshot, id) !== undefined };
}
