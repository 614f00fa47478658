import { concat, mapTask, sortedTexts } from '../../support/collections.js';
import { isPauseDue, type Task } from '../../support/task.js';
import type { Entries } from '../model/entries.js';
import { type Link, Links } from '../model/links.js';
import { idIn } from '../model/names.js';
import { Refusal } from '../refusal.js';

/** The inheritance graph, by slot. */
export interface Graph {
  readonly entries: Entries;
  readonly links: Links;
  idAt(slot: number): string;
  /** In an environment: its name, and the slots that inherit from an id through overlays. */
  readonly environment?: { readonly name: string; heirsOf(id: string): number[] | undefined };
  /** Marks the slots that nothing inherits from in any environment, so that each of those need not find out again. */
  readonly leaves?: Uint8Array;
  /** If given, the walk keeps to these ids. */
  readonly within?: ReadonlySet<string>;
}

interface Visit {
  readonly slot: number;
  readonly dependents: readonly number[];
  /** How many of them are still to be visited. */
  left: number;
}

const UNDER_WAY = 1;
const FINISHED = 2;

/**
 * The roots and all that inherits from them, parents first. Any new cycle passes through a root, so
 * this finds it. The walk keeps its own stack: chains have no length limit.
 */
export function* parentsFirst(roots: readonly number[], graph: Graph): Task<number[]> {
  const states = new Uint8Array(graph.entries.slotCount);
  const finished: number[] = [];
  const stack: Visit[] = [{ slot: -1, dependents: roots.toReversed(), left: roots.length }];

  for (let top = stack.at(-1); top; top = stack.at(-1)) {
    if (isPauseDue()) yield;
    // From the last to the first, as the result is reversed.
    const slot = top.dependents[--top.left];
    if (slot === undefined) {
      stack.pop();
      if (stack.length === 0) break;
      states[top.slot] = FINISHED;
      finished.push(top.slot);
    } else if (states[slot] === UNDER_WAY) {
      throw cycleAt(slot, stack, graph);
    } else if (states[slot] !== FINISHED && graph.leaves?.[slot]) {
      states[slot] = FINISHED;
      finished.push(slot);
    } else if (states[slot] !== FINISHED) {
      const id = graph.idAt(slot);
      if (graph.within?.has(id) === false) continue;
      const links = graph.links.toVersion(id);
      const further = graph.environment?.heirsOf(id);
      // Most are leaves, which are finished as soon as they are met.
      states[slot] = links || further ? UNDER_WAY : FINISHED;
      if (!links && !further) {
        finished.push(slot);
        if (graph.leaves) graph.leaves[slot] = 1;
      } else {
        const users = yield* slotsOfUsers(narrowed(links ?? [], graph.within), graph.entries);
        const dependents = further ? users.concat(further) : users;
        stack.push({ slot, dependents, left: dependents.length });
      }
    }
  }
  return finished.reverse();
}

/** Spares going through a base's many users, where the walk keeps to a few ids. */
function narrowed(links: Iterable<Link>, within: Graph['within']): Iterable<Link> {
  if (!within) return links;
  return Array.from(links, (link) =>
    link.users.size <= within.size
      ? link
      : { ...link, users: Links.NO_USERS.union([...within].filter((id) => link.users.has(id))) },
  );
}

/** In the order of their ids, so that a cascade's list of changed ids is all but sorted already. */
const slotsByUsers = new WeakMap<Link['users'], readonly number[]>();

/** A document that uses two of the links is listed twice. */
export function* slotsOfUsers(links: Iterable<Link>, entries: Entries): Task<readonly number[]> {
  const lists: (readonly number[])[] = [];
  for (const { users } of links) {
    let slots = slotsByUsers.get(users);
    if (!slots) {
      const ids = yield* sortedTexts(yield* mapTask(users, (id) => id));
      slots = yield* mapTask(ids, (id) => entries.slotOf(id));
      slotsByUsers.set(users, slots);
    }
    lists.push(slots);
    if (isPauseDue()) yield;
  }
  return concat(lists);
}

/** The stack runs from parent to child; people read a chain the way `@extends` points. */
function cycleAt(start: number, stack: readonly Visit[], { idAt, environment }: Graph): Refusal {
  const slots = stack.map(({ slot }) => slot);
  const loop = slots.slice(slots.indexOf(start)).reverse();
  const chain = [start, ...loop].map((slot) => idIn(environment?.name, idAt(slot)));
  return new Refusal({ code: 'circular_dependency', chain });
}
