import type { Measure } from '../../json/measure.js';
import { valueAt } from '../../json/pointer.js';
import type { JsonObject, JsonValue, Slot } from '../../json/value.js';
import { isPauseDue, runAtOnce, type Task } from '../../support/task.js';
import { choose } from '../conditions/choose.js';
import type { Choice } from '../conditions/chooser.js';
import type { Context } from '../conditions/context.js';
import { splitMention } from '../model/directives.js';
import { type Document, isInherited, type Use } from '../model/document.js';
import type { VersionId } from '../model/ids.js';
import { versionOf } from '../model/names.js';
import { labelOf, markOf, maskOf, type Secret } from '../model/secrets.js';
import { type Filling, fill } from '../placeholders/fill.js';
import type { Medium, Observer } from './medium.js';
import { VALUES } from './merge.js';
import { Resolver } from './resolve.js';

/** By each of a document's references, what it selects. Siblings share one. */
export type Parents = ReadonlyMap<string, Entry>;

/** The filling of an entry that may have placeholders, until a cascade has checked them. */
export const UNCHECKED: Filling = {
  wiring: { spots: { id: 0 }, paths: new Map(), secrets: [], copies: 0, guards: new Map() },
  bytes: 0,
  nesting: 0,
};

let lastStamp = 0;

/**
 * A listed version, with all that its output is made from. That is built when it is first wanted,
 * since most of a cascade's are not read before the next. It takes three steps: the document is
 * merged with its parents, the placeholders of that tree are filled, and a reader's cases are chosen.
 */
export class Entry implements Measure {
  /** Another one whenever the document or the output is. Only the cascade that makes it sets it. */
  stamp = ++lastStamp;
  #merged: JsonObject | undefined;
  #given: JsonObject | undefined;
  #filled: JsonObject | undefined;
  /** Set on the copy that `for` makes. */
  #reader: { readonly of: Entry; readonly context: Context; readonly choice: Choice } | undefined;

  /**
   * The merged tree is no larger than `bytes`, and no deeper than `nesting`.
   *
   * @param filling None if that tree has no placeholders, and so is the output.
   */
  constructor(
    readonly id: VersionId,
    readonly document: Document,
    readonly parents: Parents,
    public bytes: number,
    public nesting: number,
    public filling: Filling | undefined,
  ) {}

  /** This can hold up other work. A server runs `build` instead. */
  get output(): JsonObject {
    return (this.hasCases ? undefined : this.#filled) ?? runAtOnce(this.build());
  }

  parent(reference: string): Entry {
    return this.parents.get(reference) as Entry;
  }

  get hasCases(): boolean {
    return this.filling?.wiring.chooser !== undefined;
  }

  /** The same entry, with the output that one reader gets. */
  for(context: Context): Entry {
    const chooser = this.filling?.wiring.chooser;
    if (!chooser) return this;
    const { id, document, parents, bytes, nesting, filling } = this;
    const copy = new Entry(id, document, parents, bytes, nesting, filling);
    copy.stamp = this.stamp;
    copy.#reader = { of: this.#shared, context, choice: chooser.choose(context) };
    return copy;
  }

  /** Whom it is for: by default, a reader who says nothing. */
  get context(): Context {
    return this.#reader?.context ?? { version: versionOf(this.id) };
  }

  /** Which cases that reader gets. Nothing if there are none. */
  get choice(): Choice | undefined {
    return this.#reader?.choice ?? this.filling?.wiring.chooser?.choose(this.context);
  }

  /** The entry that keeps the trees. */
  get #shared(): Entry {
    return this.#reader?.of ?? this;
  }

  /** The output, as its reader gets it. */
  *build(): Task<JsonObject> {
    return yield* this.#choose(yield* this.withCases());
  }

  /** `build` that keeps nothing but what other readers can use, for one who goes through a whole store. */
  *buildOnce(): Task<JsonObject> {
    return yield* this.#reader ? this.build() : this.#choose(yield* this.withCasesOnce());
  }

  /** The output with another text than the mask for its secrets. It is not kept. */
  *buildWith(textOf: (secret: Secret) => string): Task<JsonObject> {
    return yield* this.#choose(yield* this.withCasesAnd(textOf));
  }

  /** See `markOf`. */
  buildMarked(): Task<JsonObject> {
    return this.usesSecrets ? this.buildWith(markOf) : this.buildOnce();
  }

  /** The output of every reader: its conditional values are still leaves. Changes are found in this. */
  *withCases(): Task<JsonObject> {
    const shared = this.#shared;
    if (shared.#filled) return shared.#filled;
    const merged = yield* this.merge();
    const filled = this.filling ? yield* this.#fill(merged, maskOf) : merged;
    // Another task may have built it meanwhile, and heirs may already share that one.
    shared.#filled ??= filled;
    return shared.#filled;
  }

  *withCasesOnce(): Task<JsonObject> {
    return this.#shared.#filled ?? (yield* this.withCasesAnd(maskOf));
  }

  *withCasesAnd(textOf: (secret: Secret) => string): Task<JsonObject> {
    const merged = yield* this.mergeOnce();
    return this.filling ? yield* this.#fill(merged, textOf) : merged;
  }

  *#choose(filled: JsonObject): Task<JsonObject> {
    const { choice } = this;
    return choice ? ((yield* choose(filled, choice.winnerOf)) as JsonObject) : filled;
  }

  /** The secrets that its reader's output has. */
  get secrets(): Secret[] {
    const { secrets, wiring } = this.filling ?? UNCHECKED;
    const choice = secrets && this.choice;
    const isShown = (label: string) =>
      !choice ||
      wiring.guards
        .get(label)
        ?.some((all) => all.every(([list, winner]) => choice.winnerOf(list) === winner));
    return [...(secrets ?? [])].flatMap(([label, secret]) => (isShown(label) ? secret : []));
  }

  *#fill(merged: JsonObject, textOf: (secret: Secret) => string): Task<JsonObject> {
    const secrets = this.filling?.secrets;
    return (yield* fill(
      this.id,
      merged,
      secrets && ((name) => textOf(secrets.get(labelOf(name)) as Secret)),
    )).output;
  }

  get usesSecrets(): boolean {
    return this.filling !== undefined && this.filling.wiring.secrets.length > 0;
  }

  /** What a part is taken from: the output with its cases, but that a text with a secret is still a template. */
  *give(): Task<JsonObject> {
    const given =
      this.#given ??
      (this.usesSecrets
        ? (yield* fill(this.id, yield* this.merge())).output
        : yield* this.withCases());
    this.#given ??= given;
    return this.#given;
  }

  /** The tree that heirs inherit, with its templates. */
  *merge(): Task<JsonObject> {
    const shared = this.#shared;
    const merged = yield* this.mergeOnce();
    shared.#merged ??= merged;
    return shared.#merged;
  }

  *mergeOnce(): Task<JsonObject> {
    return this.#shared.#merged ?? ((yield* this.resolveWith(VALUES)) as JsonObject);
  }

  /** Resolves the document over its parents, and shows each step to an observer. */
  *resolveWith(medium: Medium<JsonValue>, observer?: Observer<JsonValue>): Task<JsonValue> {
    let isAnyFilled = false;
    for (const parent of this.parents.values()) {
      isAnyFilled ||= parent.filling !== undefined;
      if (parent.#merged) continue;
      for (const ancestor of yield* lineOf(parent, (each) => each.#merged !== undefined))
        yield* ancestor.merge();
    }
    for (const use of isAnyFilled ? this.document.uses : []) {
      if (!isInherited(use)) yield* this.parent(use.reference.text).give();
      if (isPauseDue()) yield;
    }
    const given = (reference: string, isWhole: boolean) => {
      const parent = this.parent(reference);
      return (isWhole || !parent.filling ? parent.#merged : parent.#given) as JsonObject;
    };
    return yield* new Resolver(this, medium, given, observer).resolve();
  }
}

/** What a use gives, if its part exists. */
export function* valueOfUse(parents: Parents, use: Use): Task<Slot> {
  const parent = parents.get(use.reference.text) as Entry;
  if (isInherited(use)) return yield* parent.merge();
  return valueAt(yield* parent.give(), splitMention(use.mention)[1]);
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
