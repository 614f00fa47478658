import { findObjectDelta, type ObjectDelta, UNKNOWN } from '../../json/delta.js';
import { EMPTY_OBJECT, type JsonObject } from '../../json/value.js';
import { isPauseDue, type Task } from '../../support/task.js';
import { type Document, directiveOf, EXTENDS } from '../model/document.js';
import { Entry, type Parents } from '../output/entry.js';
import { mergeParent } from '../output/merge.js';
import {
  type ParentChanges,
  showsThrough,
  throughDocument,
  throughParents,
} from '../output/pass-down.js';

/** Passing a change down cannot pause. With more uses, building and comparing is the lesser evil. */
const MOST_USES_TO_FOLLOW = 500;

/** Gives how a parent changed, from the entry that a reference selected to the one that it selects. */
export type ChangeOfParent = (before: Entry, after: Entry) => Task<ObjectDelta | undefined>;

/** Within one cascade, the documents of one signature. What they inherit is worked out once. */
export class Family {
  #changes: ParentChanges | undefined;
  /** Of all that their top level extends. */
  #inherited: ObjectDelta | undefined;

  private constructor(
    private readonly parents: Parents,
    private readonly inheritedBytes: number,
    private readonly inheritedNesting: number,
  ) {}

  static *of({ uses }: Document, select: (reference: string) => Entry): Task<Family> {
    const parents = new Map<string, Entry>();
    let [bytes, nesting] = [0, 0];
    for (const { reference, site } of uses) {
      const parent = parents.get(reference.text) ?? select(reference.text);
      parents.set(reference.text, parent);
      bytes += parent.bytes;
      nesting = Math.max(nesting, (site?.depth ?? 0) + parent.nesting);
      if (isPauseDue()) yield;
    }
    return new Family(parents, bytes, nesting);
  }

  newEntry(id: string, document: Document): Entry {
    const nesting = Math.max(document.nesting, this.inheritedNesting);
    return new Entry(id, document, this.parents, document.bytes + this.inheritedBytes, nesting);
  }

  get knowsChanges(): boolean {
    return this.#changes !== undefined;
  }

  /** @param before The last entry of any member whose document is as it was. */
  *learnChanges(before: Entry, changeOf: ChangeOfParent): Task<void> {
    const { parents } = this;
    const { content, uses } = before.document;
    const deltas = new Map<string, ObjectDelta>();
    for (const [reference, parent] of parents) {
      const delta = yield* changeOf(before.parent(reference), parent);
      if (delta) deltas.set(reference, delta);
    }
    const isAnyNested = uses.some(({ reference, site }) => site && deltas.has(reference.text));
    this.#changes = { parents, deltas, isAnyNested };
    if (deltas.size === 0 || uses.length > MOST_USES_TO_FOLLOW) return;

    // A later parent can mask an earlier one's change, so its output will be looked at.
    if (uses.length > 1) for (const parent of parents.values()) yield* parent.build();
    this.#inherited = throughParents(content, undefined, true, this.#changes);
    if (uses.length > 1 && this.#inherited?.isSure === false) {
      // Settled here for all, or each member would have to be built.
      const [old, now] = [
        yield* mergeAll(content, before.parents),
        yield* mergeAll(content, parents),
      ];
      this.#inherited = yield* findObjectDelta(old, now, this.#inherited);
    }
  }

  /** A quick test, which spares working out the delta until someone wants it. */
  surelyChanges(document: Document): boolean {
    return this.#inherited !== undefined && showsThrough(document, this.#inherited);
  }

  /** How the output of a member changes, if its document does not. */
  deltaOf(document: Document): ObjectDelta | undefined {
    if (!this.#changes?.deltas.size) return undefined;
    if (document.uses.length > MOST_USES_TO_FOLLOW) return UNKNOWN;
    return throughDocument(document, this.#inherited, this.#changes);
  }
}

function* mergeAll(content: JsonObject, parents: Parents): Task<JsonObject> {
  let merged = EMPTY_OBJECT;
  for (const [step, reference] of directiveOf(content, EXTENDS).entries())
    merged = yield* mergeParent(merged, yield* (parents.get(reference) as Entry).build(), step);
  return merged;
}
