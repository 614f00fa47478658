import { sortBy } from '../../support/collections.js';
import { referencesOf } from '../model/document.js';
import { entryOf, type Snapshot } from '../model/snapshot.js';
import { recallIdOf } from '../read.js';

export interface Dependent {
  readonly id: string;
  readonly direct: boolean;
}

export interface Graph {
  readonly nodes: readonly {
    readonly id: string;
    readonly published: boolean;
    readonly recalled: boolean;
  }[];
  /** `from` extends `to`, by this reference. */
  readonly edges: readonly {
    readonly from: string;
    readonly to: string;
    readonly reference: string;
  }[];
}

export function parentsOf(snapshot: Snapshot, id: string): string[] {
  return referencesOf(entryOf(snapshot, id).document).map(({ text }) =>
    snapshot.links.targetOf(text),
  );
}

/** All that `next` leads to from `start`, with its distance, nearest first. `start` is left out. */
function reach(start: string, next: (id: string) => readonly string[]): Map<string, number> {
  const distances = new Map([[start, 0]]);
  for (const [id, distance] of distances) {
    for (const other of next(id)) {
      if (!distances.has(other)) distances.set(other, distance + 1);
    }
  }
  distances.delete(start);
  return distances;
}

export function dependentsOf({ links }: Snapshot, id: string): Dependent[] {
  const reached = reach(id, (each) => links.dependentsOf(each));
  return sortBy(reached, ([each]) => each).map(([each, distance]) => ({
    id: each,
    direct: distance === 1,
  }));
}

/** An id with its ancestors and its dependents, nearest first. */
export function lineageOf(snapshot: Snapshot, id: string): string[] {
  const ancestors = reach(id, (each) => parentsOf(snapshot, each));
  const dependents = reach(id, (each) => snapshot.links.dependentsOf(each).toSorted());
  const nearestFirst = [...ancestors, ...dependents].sort(([, a], [, b]) => a - b);
  return [id, ...nearestFirst.map(([each]) => each)];
}

/** These ids, and the edges between them. */
export function graphOf(
  snapshot: Snapshot,
  ids: Iterable<string> = snapshot.entries.keys(),
): Graph {
  const members = new Set(ids);
  const entries = [...members].sort().map((id) => entryOf(snapshot, id));
  return {
    nodes: entries.map(({ id, document }) => ({
      id,
      published: document.published,
      recalled: recallIdOf(snapshot, id) !== undefined,
    })),
    edges: entries
      .flatMap(({ id, document }) =>
        referencesOf(document).map(({ text }) => ({
          from: id,
          to: snapshot.links.targetOf(text),
          reference: text,
        })),
      )
      .filter(({ to }) => members.has(to)),
  };
}
