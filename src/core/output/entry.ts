import type { Measure } from '../../json/measure.js';
import { valueAt } from '../../json/pointer.js';
import type { JsonObject, Slot } from '../../json/value.js';
import { isPauseDue, runAtOnce, type Task } from '../../support/task.js';
import { splitMention } from '../model/directives.js';
import type { Document } from '../model/document.js';
import type { VersionId } from '../model/ids.js';
import { VALUES } from './merge.js';
import { Resolver } from './resolve.js';

/** By each of a document's references, what it selects. Siblings share one. */
export type Parents = ReadonlyMap<string, Entry>;

let lastStamp = 0;

/**
 * A listed version, with all that its output is made from. That is built when it is first wanted,
 * since most of a cascade's are not read before the next.
 */
export class Entry implements Measure {
  /** Another one whenever the document or the output is. Only the cascade that makes it sets it. */
  stamp = ++lastStamp;
  #output: JsonObject | undefined;

  /** The output is no larger than `bytes`, and no deeper than `nesting`. */
  constructor(
    readonly id: VersionId,
    readonly document: Document,
    readonly parents: Parents,
    public bytes: number,
    public nesting: number,
  ) {}

  /** This can hold up other work. A server runs `build` instead. */
  get output(): JsonObject {
    return this.#output ?? runAtOnce(this.build());
  }

  parent(reference: string): Entry {
    return this.parents.get(reference) as Entry;
  }

  *build(): Task<JsonObject> {
    const built = this.#output ?? (yield* this.buildOnce());
    // Another task may have built it meanwhile, and heirs may already share that one.
    this.#output ??= built;
    return this.#output;
  }

  /** `build` that does not keep the result, for one who goes through a whole store. */
  *buildOnce(): Task<JsonObject> {
    if (this.#output) return this.#output;
    for (const parent of this.parents.values()) {
      if (parent.#output) continue;
      for (const ancestor of yield* lineOf(parent, (each) => each.#output !== undefined))
        yield* ancestor.build();
    }
    const resolver = new Resolver(this, VALUES, (reference) => this.parent(reference).output);
    return (yield* resolver.resolve()) as JsonObject;
  }
}

/** What a mention gives, if its part exists. */
export function* valueOfMention(parents: Parents, mention: string): Task<Slot> {
  const [reference, part] = splitMention(mention);
  return valueAt(yield* (parents.get(reference) as Entry).build(), part);
}

/** An entry and its ancestors, parents first. It keeps its own stack: chains have no length limit. */
export function* lineOf(last: Entry, isDone?: (entry: Entry) => boolean): Task<Set<Entry>> {
  const line = new Set<Entry>();
  const stack = [last];
  for (let entry = stack.at(-1); entry; entry = stack.at(-1)) {
    const height = stack.length;
    if (!line.has(entry)) {
      for (const parent of entry.parents.values()) {
        if (!line.has(parent) && !isDone?.(parent)) stack.push(parent);
      }
    }
    if (stack.length === height) line.add(stack.pop() as Entry);
    if (isPauseDue()) yield;
  }
  return line;
}
