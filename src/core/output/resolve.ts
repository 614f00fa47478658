import { canonical } from '../../json/canonical.js';
import { unpacked } from '../../json/packed.js';
import {
  EMPTY_OBJECT,
  isArray,
  isScalar,
  type JsonArray,
  type JsonObject,
  type JsonValue,
} from '../../json/value.js';
import { isPauseDue, type Task } from '../../support/task.js';
import { quote } from '../../support/text.js';
import { varyingIn } from '../conditions/choose.js';
import { Conditional, type Written } from '../conditions/conditional.js';
import { MAX_MERGED_BYTES, MAX_OUTPUT_BYTES } from '../limits.js';
import {
  BY,
  directiveOf,
  EXTENDS,
  identifyingKey,
  identityOf,
  splitMention,
  spreadOf,
  UNSET,
} from '../model/directives.js';
import { type Document, inside, pointerTo, type Site } from '../model/document.js';
import { splitEnvironment } from '../model/names.js';
import { isExpression } from '../placeholders/spots.js';
import { Template } from '../placeholders/template.js';
import { Refusal } from '../refusal.js';
import type { Medium, Observer } from './medium.js';

/** An item and its comma. */
const LEAST_BYTES_PER_ITEM = 2;

/** The one place that says what directives mean. docs/concepts/composition.md gives the same steps. */
export class Resolver<Built> {
  /** Counted before a list is made, so that spreads which double it are stopped in time. */
  #itemsTaken = 0;
  #itemsKept = 0;

  /** @param parentOf Gives a parent's merged tree if it is inherited whole, and otherwise its filled output. */
  constructor(
    private readonly subject: { readonly id: string; readonly document: Document },
    private readonly medium: Medium<Built>,
    private readonly parentOf: (reference: string, isWhole: boolean) => Built,
    private readonly observer?: Observer<Built>,
  ) {}

  /** @param inherited What the whole document is laid over, if anything. */
  resolve(inherited?: Built): Task<Built> {
    return this.#object(unpacked(this.subject.document.body), inherited, undefined, true);
  }

  #value(
    value: JsonValue,
    inherited: Built | undefined,
    parent: Site | undefined,
    key: Site['key'],
  ): Task<Built> {
    const site = this.observer && inside(parent, key);
    let task: Task<Built>;
    if (isScalar(value) || !this.subject.document.carriers.has(value))
      task = this.medium.over(inherited, value);
    else
      task = isArray(value)
        ? this.#array(value, inherited, site)
        : this.#object(value, inherited, site);
    return site ? this.#observed(task, site, value, inherited) : task;
  }

  *#observed(
    task: Task<Built>,
    site: Site,
    value: JsonValue,
    inherited: Built | undefined,
  ): Task<Built> {
    const result = yield* task;
    if (this.observer) yield* this.observer.value(site, value, inherited, result);
    return result;
  }

  *#object(
    object: JsonObject,
    inherited: Built | undefined,
    site: Site | undefined,
    isTop = false,
  ): Task<Built> {
    const { medium } = this;
    const parents: Built[] = [];
    for (const mention of directiveOf(object, EXTENDS)) {
      const parent = yield* this.#mentioned(mention, isTop);
      if (!medium.isObject(parent)) return medium.replace(inherited, parent);
      parents.push(parent);
      if (isPauseDue()) yield;
    }
    let base = yield* medium.over(inherited, EMPTY_OBJECT);
    if (parents.length > 0) base = yield* medium.inherit(base, parents);
    if (this.observer) yield* this.observer.object(site, object, base);
    const unset = directiveOf(object, UNSET);
    if (unset.length > 0) base = yield* medium.without(base, unset);

    const own = new Map<string, Built>();
    for (const [key, value] of object) {
      if (key === EXTENDS || key === UNSET) continue;
      own.set(key, yield* this.#value(value, medium.member(base, key), site, key));
      if (isPauseDue()) yield;
    }
    return yield* medium.withMembers(base, own);
  }

  *#array(array: JsonArray, inherited: Built | undefined, site: Site | undefined): Task<Built> {
    const runs = new Map<number, readonly Built[]>();
    for (const [index, item] of array.entries()) {
      if (isPauseDue()) yield;
      const mention = spreadOf(item);
      if (mention === undefined) continue;
      const source = mention === '' ? inherited : yield* this.#mentioned(mention);
      const items = source === undefined ? [] : yield* this.#itemsOf(source);
      runs.set(
        index,
        yield* this.#kept(items, item as JsonObject, this.observer && inside(site, index)),
      );
    }

    const by = runs.size > 0 ? identifyingKey(array) : undefined;
    const twins = by === undefined ? undefined : yield* this.#firstByIdentity(runs, by);
    const own = new Map<number, Built>();
    for (const [index, item] of array.entries()) {
      if (isPauseDue()) yield;
      if (runs.has(index)) continue;
      const identity = by === undefined ? undefined : identityOf(item, by);
      const twin = identity === undefined ? undefined : twins?.get(identity);
      const resolved = yield* this.#value(item, twin?.run[twin.place], site, index);
      if (twin) twin.run[twin.place] = resolved;
      else own.set(index, resolved);
    }

    const items: Built[] = [];
    for (const index of array.keys()) {
      if (isPauseDue()) yield;
      for (const item of runs.get(index) ?? (own.has(index) ? [own.get(index) as Built] : [])) {
        items.push(item);
        if (isPauseDue()) yield;
      }
    }
    return this.medium.replace(inherited, this.medium.list(items, runs.size > 0));
  }

  *#itemsOf(source: Built): Task<readonly Built[]> {
    const { medium } = this;
    const items = yield* medium.items(source);
    if (items || medium.isObject(source)) return items ?? [];
    const data = yield* medium.data(source);
    if (data instanceof Conditional)
      throw this.#refusal(
        data,
        'a spread cannot take the items of a value with cases; write the whole list, or put cases before those that it inherits',
      );
    if (!(data instanceof Template && data.whole)) return [];
    throw this.#refusal(
      data,
      `a spread cannot take the items of ${quote(data.text)}, which is filled only after merging; write the whole list, or add to the one that it names`,
    );
  }

  #refusal({ site }: Written, reason: string): Refusal {
    const { id, document } = this.subject;
    const path = pointerTo(site);
    const written = { id: document.overlay ?? splitEnvironment(id)[0], path };
    return new Refusal({ code: 'invalid_directive', id, path, reason, written });
  }

  /** The items of a spread, less those that it unsets. */
  *#kept(
    items: readonly Built[],
    spread: JsonObject,
    site: Site | undefined,
  ): Task<readonly Built[]> {
    const { id } = this.subject;
    this.#itemsTaken += items.length;
    if (this.#itemsTaken * LEAST_BYTES_PER_ITEM > MAX_MERGED_BYTES)
      throw new Refusal({ code: 'output_too_large', id, byMerging: true });

    const unset = new Set<string>();
    const idle = new Map<string, JsonValue>();
    for (const value of (spread.get(UNSET) ?? []) as JsonArray) {
      const name = yield* canonical(value);
      unset.add(name);
      idle.set(name, value);
      if (isPauseDue()) yield;
    }
    const kept: Built[] = [];
    for (const item of unset.size > 0 ? items : []) {
      const name = yield* this.#nameOf(item, spread.get(BY) as string | undefined);
      if (name !== undefined && unset.has(name)) idle.delete(name);
      else kept.push(item);
      if (isPauseDue()) yield;
    }
    if (site && this.observer) yield* this.observer.idleUnset(site, idle.values());

    const result = unset.size > 0 ? kept : items;
    this.#itemsKept += result.length;
    if (this.#itemsKept * LEAST_BYTES_PER_ITEM > MAX_OUTPUT_BYTES)
      throw new Refusal({ code: 'output_too_large', id });
    return result;
  }

  /** Makes each run a copy, so that the item at a place in it can be replaced. */
  *#firstByIdentity(
    runs: Map<number, readonly Built[]>,
    by: string,
  ): Task<Map<string, { run: Built[]; place: number }>> {
    const first = new Map<string, { run: Built[]; place: number }>();
    for (const [index, items] of runs) {
      const run = [...items];
      runs.set(index, run);
      if (isPauseDue()) yield;
      for (const [place, item] of run.entries()) {
        const name = yield* this.#nameOf(item, by);
        if (name !== undefined && !first.has(name)) first.set(name, { run, place });
        if (isPauseDue()) yield;
      }
    }
    return first;
  }

  /** What an item is compared by: the value of one key or, with none, all of it. */
  *#nameOf(item: Built, by: string | undefined): Task<string | undefined> {
    const named = by === undefined ? item : this.medium.member(item, by);
    if (named === undefined) return undefined;
    const data = yield* this.medium.data(named);
    for (const leaf of isScalar(data) && !isExpression(data)
      ? []
      : (yield* varyingIn(data)).values())
      if (leaf instanceof Conditional || leaf.varies)
        throw this.#refusal(
          leaf,
          `"${UNSET}" and "${BY}" cannot tell an item by a value with cases`,
        );
    return yield* canonical(data);
  }

  /** The cascade has seen to it that each part exists. */
  *#mentioned(mention: string, isTop = false): Task<Built> {
    const [reference, part] = splitMention(mention);
    let built = this.parentOf(reference, isTop && reference === mention);
    for (const key of part) {
      if (isPauseDue()) yield;
      const items = yield* this.medium.items(built);
      built = (items ? items[Number(key)] : this.medium.member(built, key)) as Built;
    }
    return built;
  }
}
