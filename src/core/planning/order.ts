import type { Task } from '../../support/task.js';
import type { Links } from '../model/links.js';
import { Refusal } from '../refusal.js';

export interface Node {
  readonly id: string;
  readonly dependents: readonly Node[];
  /** Whether its document, or something that it inherits, has changed. */
  stale: boolean;
}

interface Visit extends Node {
  readonly dependents: Visit[];
  readonly dependentIds: readonly string[];
  done: boolean;
}

const STEPS_PER_PAUSE = 256;
const NO_VISITS: Visit[] = [];

/**
 * The roots, marked stale, and all that inherits from them, parents first. Any new cycle passes
 * through a root, so this finds it. The walk keeps its own stack: chains have no length limit.
 */
export function* parentsFirst(roots: Iterable<string>, links: Links): Task<Node[]> {
  const visits = new Map<string, Visit>();
  const stack: Visit[] = [];
  const finished: Node[] = [];

  function visit(id: string): Visit {
    const known = visits.get(id);
    if (known && !known.done) throw cycleAt(known, stack);
    if (known) return known;
    const dependentIds = links.dependentsOf(id);
    // Most are leaves, which are finished as soon as they are met.
    const done = dependentIds.length === 0;
    const fresh = { id, dependents: done ? NO_VISITS : [], dependentIds, stale: false, done };
    visits.set(id, fresh);
    (done ? finished : stack).push(fresh);
    return fresh;
  }

  let steps = 0;
  for (const root of roots) {
    visit(root).stale = true;
    for (let top = stack.at(-1); top; top = stack.at(-1)) {
      // From the last to the first, as the result is reversed.
      const next = top.dependentIds.at(-1 - top.dependents.length);
      if (next === undefined) {
        top.done = true;
        finished.push(stack.pop() as Visit);
      } else {
        top.dependents.push(visit(next));
      }
      if (++steps % STEPS_PER_PAUSE === 0) yield;
    }
    if (++steps % STEPS_PER_PAUSE === 0) yield;
  }
  return finished.reverse();
}

/** The stack runs from parent to child; people read a chain the way `@extends` points. */
function cycleAt(start: Visit, stack: readonly Visit[]): Refusal {
  const loop = stack.slice(stack.indexOf(start)).reverse();
  return new Refusal({ code: 'circular_dependency', chain: [start, ...loop].map(({ id }) => id) });
}
