import {
  type Delta,
  findDelta,
  findObjectDelta,
  isUntouched,
  memberOf,
  type ObjectDelta,
  UNKNOWN,
} from '../../json/delta.js';
import { EMPTY_OBJECT, type JsonObject, type JsonValue, typeOf } from '../../json/value.js';
import { isPauseDue, type Task } from '../../support/task.js';
import { directiveOf, EXTENDS, splitMention } from '../model/directives.js';
import { type Document, pointerTo, type Use } from '../model/document.js';
import { Entry, type Parents, valueOfMention } from '../output/entry.js';
import { mergeParents } from '../output/merge.js';
import {
  type ParentChanges,
  showsThrough,
  throughDocument,
  throughParents,
} from '../output/pass-down.js';
import { Refusal } from '../refusal.js';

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

  /** Refuses a part that is missing or of the wrong type, in the name of this first member. */
  static *of(id: string, { uses }: Document, select: (reference: string) => Entry): Task<Family> {
    const parents = new Map<string, Entry>();
    let bytes = 0;
    let nesting = 0;
    for (const use of uses) {
      const { reference, mention, site } = use;
      const parent = parents.get(reference.text) ?? select(reference.text);
      parents.set(reference.text, parent);
      if (mention !== reference.text) yield* checkPart(id, use, parents);
      bytes += parent.bytes;
      nesting = Math.max(nesting, (site?.depth ?? 0) + parent.nesting);
      if (isPauseDue()) yield;
    }
    return new Family(parents, bytes, nesting);
  }

  newEntry(id: string, document: Document): Entry {
    const bytes = document.bytes + this.inheritedBytes * document.copies;
    return new Entry(
      id,
      document,
      this.parents,
      bytes,
      Math.max(document.nesting, this.inheritedNesting),
    );
  }

  get knowsChanges(): boolean {
    return this.#changes !== undefined;
  }

  /** @param before The last entry of any member whose document is as it was. */
  *learnChanges(before: Entry, changeOf: ChangeOfParent): Task<void> {
    const { parents } = this;
    const { content, uses } = before.document;
    const values = new Map<string, JsonValue>();
    const deltas = new Map<string, Delta>();
    for (const { mention, reference } of uses) {
      if (isPauseDue()) yield;
      if (values.has(mention)) continue;
      const whole = yield* changeOf(
        before.parent(reference.text),
        parents.get(reference.text) as Entry,
      );
      const isWhole = mention === reference.text;
      // A later parent can mask an earlier one's change, so its value will be looked at.
      if (uses.length > 1 || !isWhole)
        values.set(mention, (yield* valueOfMention(parents, mention)) as JsonValue);
      const known = splitMention(mention)[1].reduce(deltaBelow, whole);
      const delta =
        isWhole || !known
          ? known
          : yield* findDelta(
              yield* valueOfMention(before.parents, mention),
              values.get(mention),
              known,
            );
      if (delta) deltas.set(mention, delta);
    }
    const isAnyNested = uses.some(({ mention, site }) => site && deltas.has(mention));
    this.#changes = { values, deltas, isAnyNested };
    if (deltas.size === 0 || uses.length > MOST_USES_TO_FOLLOW) return;

    this.#inherited = throughParents(content, undefined, true, this.#changes);
    if (uses.length > 1 && this.#inherited?.isSure === false) {
      // Settled here for all, or each member would have to be built.
      const old = yield* mergeAll(content, before.parents);
      const now = yield* mergeAll(content, parents);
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

/** What a delta tells of one member: that it is the same, how it changed, or nothing. */
function deltaBelow(delta: Delta | undefined, key: string): Delta | undefined {
  if (!delta || isUntouched(delta, key)) return undefined;
  return delta.members && !delta.isOpen ? memberOf(delta, key) : UNKNOWN;
}

function* checkPart(
  id: string,
  { mention, reference, site, needs }: Use,
  parents: Parents,
): Task<void> {
  const part = yield* valueOfMention(parents, mention);
  const found = part === undefined ? undefined : typeOf(part);
  if (found && (needs === 'any value' || needs === found)) return;
  const parent = (parents.get(reference.text) as Entry).id;
  const code = found ? 'invalid_directive' : 'unresolved_reference';
  throw new Refusal({ code, id, path: pointerTo(site), mention, parent, needs, found });
}

function* mergeAll(content: JsonObject, parents: Parents): Task<JsonObject> {
  const objects: JsonObject[] = [];
  for (const mention of directiveOf(content, EXTENDS))
    objects.push((yield* valueOfMention(parents, mention)) as JsonObject);
  return yield* mergeParents(EMPTY_OBJECT, objects);
}
