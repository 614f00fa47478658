import { groupBy } from '../../../support/collections.js';
import type { PlatformGraph } from '../../../wire/insight.js';

export const NODE_WIDTH = 200;
export const NODE_HEIGHT = 34;
const COLUMN = NODE_WIDTH + 240;
const ROW = NODE_HEIGHT + 10;
const UNLINKED_COLUMN = NODE_WIDTH + 18;
const UNLINKED_PER_ROW = 4;

export interface Point {
  readonly x: number;
  readonly y: number;
}

/** Parents go left of their children, each child as near as it can be to its parents' height. */
export function layOut({ nodes, edges }: PlatformGraph): Map<string, Point> {
  const edgesFrom = groupBy(edges, ({ from }) => from);
  const parentsOf = (id: string) => (edgesFrom.get(id) ?? []).map(({ to }) => to);
  const depths = new Map<string, number>();
  function depthOf(id: string): number {
    const known = depths.get(id);
    if (known !== undefined) return known;
    // Platforms, unlike versions, can inherit from each other in a circle.
    depths.set(id, -1);
    const depth = Math.max(-1, ...parentsOf(id).map(depthOf)) + 1;
    depths.set(id, depth);
    return depth;
  }

  const linked = new Set(edges.flatMap(({ from, to }) => [from, to]));
  const columns = [
    ...groupBy([...linked].sort(new Intl.Collator('en', { numeric: true }).compare), depthOf),
  ].sort(([a], [b]) => a - b);
  const points = new Map<string, Point>();
  for (const [depth, ids] of columns) {
    const heightOf = (id: string) =>
      mean(parentsOf(id).map((parent) => points.get(parent)?.y ?? 0));
    const top = mean(ids.map(heightOf)) - ((ids.length - 1) * ROW) / 2;
    for (const [row, id] of ids.toSorted((a, b) => heightOf(a) - heightOf(b)).entries()) {
      points.set(id, { x: depth * COLUMN, y: top + row * ROW });
    }
  }

  const below = Math.max(0, ...Array.from(points.values(), ({ y }) => y + 2 * ROW));
  for (const [index, { id }] of nodes.filter((node) => !linked.has(node.id)).entries()) {
    const row = Math.floor(index / UNLINKED_PER_ROW);
    const column = index % UNLINKED_PER_ROW;
    points.set(id, { x: column * UNLINKED_COLUMN, y: below + row * ROW });
  }
  return points;
}

function mean(values: readonly number[]): number {
  return values.reduce((sum, value) => sum + value, 0) / (values.length || 1);
}
