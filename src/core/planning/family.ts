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
import { Conditional, isOpen } from '../conditions/conditional.js';
import { splitMention } from '../model/directives.js';
import { type Document, isInherited, pointerTo, type Use } from '../model/document.js';
import { Entry, type Parents, UNCHECKED, valueOfUse } from '../output/entry.js';
import { checkFilling } from '../output/limits.js';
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
export type ChangeOfParent = (
  before: Entry,
  after: Entry,
  tree: Tree,
) => Task<ObjectDelta | undefined>;

/** An entry's tree before its placeholders are filled, or after. */
export type Tree = 'merged' | 'filled';

/** Within one cascade, the documents of one signature. What they inherit is worked out once. */
export class Family {
  /** Of the parents that are used below the top level. */
  #nested: ParentChanges | undefined;
  #isAnyChanged = false;
  /** Of all that their top level extends. */
  #inherited: ObjectDelta | undefined;

  private constructor(
    private readonly parents: Parents,
    private readonly inheritedBytes: number,
    private readonly inheritedNesting: number,
    private readonly inheritsTemplates: boolean,
  ) {}

  /** Refuses a part that is missing or of the wrong type, in the name of this first member. */
  static *of(id: string, { uses }: Document, select: (reference: string) => Entry): Task<Family> {
    const parents = new Map<string, Entry>();
    let bytes = 0;
    let nesting = 0;
    let inheritsTemplates = false;
    for (const use of uses) {
      const { reference, mention, site } = use;
      const parent = parents.get(reference.text) ?? select(reference.text);
      parents.set(reference.text, parent);
      if (isInherited(use)) inheritsTemplates ||= parent.filling !== undefined;
      // What lies beneath an overlay is no output, and is filled only if something takes from it.
      else if (parent.filling === UNCHECKED) yield* checkFilling(parent);
      inheritsTemplates ||= parent.usesSecrets || parent.hasCases;
      if (mention !== reference.text) yield* checkPart(id, use, parents);
      const filling = isInherited(use) ? undefined : parent.filling;
      bytes += parent.bytes + (filling?.bytes ?? 0);
      const deepest = Math.max(parent.nesting, filling?.nesting ?? 0);
      nesting = Math.max(nesting, (site?.depth ?? 0) + deepest);
      if (isPauseDue()) yield;
    }
    return new Family(parents, bytes, nesting, inheritsTemplates);
  }

  newEntry(id: string, document: Document): Entry {
    const bytes = document.bytes + this.inheritedBytes * document.copies;
    return new Entry(
      id,
      document,
      this.parents,
      bytes,
      Math.max(document.nesting, this.inheritedNesting),
      this.inheritsTemplates || document.body !== document.content ? UNCHECKED : undefined,
    );
  }

  get knowsChanges(): boolean {
    return this.#nested !== undefined;
  }

  /** @param before The last entry of any member whose document is as it was. */
  *learnChanges(before: Entry, changeOf: ChangeOfParent): Task<void> {
    const { parents } = this;
    const { body, uses } = before.document;
    // One mention can give two things: templates at the top level, and what fills them further down.
    const top = { values: new Map<string, JsonValue>(), deltas: new Map<string, Delta>() };
    const nested = { values: new Map<string, JsonValue>(), deltas: new Map<string, Delta>() };
    for (const use of uses) {
      if (isPauseDue()) yield;
      const { mention, reference, site } = use;
      const { values, deltas } = site ? nested : top;
      if (values.has(mention)) continue;
      const old = before.parent(reference.text);
      const now = parents.get(reference.text) as Entry;
      // A part has no masks yet, so the change of the output says nothing sure of it.
      const whole =
        !isInherited(use) && (old.usesSecrets || now.usesSecrets)
          ? yield* findObjectDelta(yield* old.give(), yield* now.give())
          : yield* changeOf(old, now, isInherited(use) ? 'merged' : 'filled');
      const isWhole = mention === reference.text;
      // A later parent can mask an earlier one's change, so its value will be looked at.
      if (uses.length > 1 || !isWhole)
        values.set(mention, (yield* valueOfUse(parents, use)) as JsonValue);
      const known = splitMention(mention)[1].reduce(deltaBelow, whole);
      const delta =
        isWhole || !known
          ? known
          : yield* findDelta(yield* valueOfUse(before.parents, use), values.get(mention), known);
      if (delta) deltas.set(mention, delta);
    }
    this.#nested = nested;
    this.#isAnyChanged = top.deltas.size + nested.deltas.size > 0;
    if (top.deltas.size === 0 || uses.length > MOST_USES_TO_FOLLOW) return;

    this.#inherited = throughParents(body, undefined, true, top);
    if (uses.length > 1 && this.#inherited?.isSure === false) {
      // Settled here for all, or each member would have to be built.
      const old = yield* mergeAll(uses, before.parents);
      const now = yield* mergeAll(uses, parents);
      this.#inherited = yield* findObjectDelta(old, now, this.#inherited);
    }
  }

  /** A quick test, which spares working out the delta until someone wants it. */
  surelyChanges(document: Document): boolean {
    return this.#inherited !== undefined && showsThrough(document, this.#inherited);
  }

  /** How the merged tree of a member changes, if its document does not. */
  deltaOf(document: Document): ObjectDelta | undefined {
    if (!this.#nested || !this.#isAnyChanged) return undefined;
    if (document.uses.length > MOST_USES_TO_FOLLOW) return UNKNOWN;
    return throughDocument(document, this.#inherited, this.#nested);
  }
}

/** What a delta tells of one member: that it is the same, how it changed, or nothing. */
function deltaBelow(delta: Delta | undefined, key: string): Delta | undefined {
  if (!delta || isUntouched(delta, key)) return undefined;
  return delta.members && !delta.isOpen ? memberOf(delta, key) : UNKNOWN;
}

function* checkPart(id: string, use: Use, parents: Parents): Task<void> {
  const { mention, reference, site, needs } = use;
  const part = yield* valueOfUse(parents, use);
  let found = part === undefined || isOpen(part) ? undefined : typeOf(part);
  if (found && part instanceof Conditional) found = 'a value with cases';
  if (found && (needs === 'any value' || needs === found)) return;
  const parent = (parents.get(reference.text) as Entry).id;
  const code = found ? 'invalid_directive' : 'unresolved_reference';
  throw new Refusal({
    code,
    id,
    path: pointerTo(site),
    mention,
    parent,
    needs,
    found,
    isOpen: isOpen(part),
  });
}

function* mergeAll(uses: readonly Use[], parents: Parents): Task<JsonObject> {
  const objects: JsonObject[] = [];
  for (const use of uses)
    if (!use.site) objects.push((yield* valueOfUse(parents, use)) as JsonObject);
  return yield* mergeParents(EMPTY_OBJECT, objects);
}
