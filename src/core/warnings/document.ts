import { canonical } from '../../json/canonical.js';
import { parsePointer, valueAt } from '../../json/pointer.js';
import { printJsonTask } from '../../json/print.js';
import {
  EMPTY_OBJECT,
  isArray,
  isObject,
  isScalar,
  type JsonObject,
  type JsonValue,
  type Scalar,
  type Slot,
  typeOf,
} from '../../json/value.js';
import { nearestWords } from '../../support/nearest.js';
import { done, isPauseDue, type Task } from '../../support/task.js';
import { listSome, quote } from '../../support/text.js';
import { Conditional, isOpen } from '../conditions/conditional.js';
import { findDotted } from '../insight/flags.js';
import { dataOf } from '../insight/origins.js';
import { directiveOf, ELSE, EXTENDS, IF, THEN, UNSET, WHEN } from '../model/directives.js';
import { inside, pointerTo, type Site } from '../model/document.js';
import { BENEATH } from '../model/environment.js';
import type { Entry } from '../output/entry.js';
import type { Medium, Observer } from '../output/medium.js';
import { VALUES } from '../output/merge.js';
import { isPointer, OPEN, Template } from '../placeholders/template.js';
import { meantPath, nested } from './keys.js';
import type { Mistake } from './mistakes.js';
import { adviceOnPassword, mistakeInScalar } from './scalars.js';
import { undoingsOf } from './undone.js';

/** Enough to leave a full list of new ones after those that a document already had are taken off. */
const MOST_MISTAKES = 5000;
const MOST_PARENTS_TO_COMPARE = 16;
const MOST_KEYS_TO_COMPARE = 1000;

/** The output is not wanted, so plain data is not merged. */
const UNMERGED: Medium<JsonValue> = {
  ...VALUES,
  over: (inherited, data) => done(isObject(inherited) && isObject(data) ? inherited : data),
  withMembers: (object) => done(object),
};

/** Watches the resolver go through one document, and notes its likely mistakes. */
export class Proofreader implements Observer<JsonValue> {
  readonly #mistakes: Mistake[] = [];
  readonly #unsets = new Map<JsonObject, ReadonlySet<string>>();
  /** Built only where placeholders take part. */
  #output = EMPTY_OBJECT;

  /** @param last The content that this document replaces. */
  constructor(
    private readonly entry: Entry,
    private readonly expressions: boolean,
    private readonly last: JsonObject = EMPTY_OBJECT,
  ) {}

  *read(): Task<Mistake[]> {
    const { entry } = this;
    if ([entry, ...entry.parents.values()].some(({ filling }) => filling))
      this.#output = yield* entry.buildOnce();
    yield* entry.resolveWith(UNMERGED, this);
    return this.#mistakes;
  }

  *object(site: Site | undefined, object: JsonObject, base: JsonValue): Task<void> {
    const inherited = base as JsonObject;
    for (const key of directiveOf(object, UNSET)) {
      if (isPauseDue()) yield;
      if (inherited.get(key) !== undefined) continue;
      const meant = yield* meantPath(inherited, key);
      const fix = meant
        ? `write ${nested(meant.slice(0, -1), `{"${UNSET}": [${quote(meant.at(-1) as string)}]}`)}`
        : 'remove it, or correct its spelling';
      this.#note(
        'unset_nothing',
        inside(site, UNSET),
        `${quote(key)} is not inherited here; ${fix}`,
        key,
      );
    }
    if (inherited.size > 0) {
      for (const [key] of object) {
        if (isPauseDue()) yield;
        const isMissed = key !== EXTENDS && key !== UNSET && inherited.get(key) === undefined;
        if (isMissed) yield* this.#checkNewKey(site, key, object.get(key), inherited, object);
      }
    }
    const mentions = directiveOf(object, EXTENDS)
      .filter((mention) => mention !== BENEATH)
      .slice(0, MOST_PARENTS_TO_COMPARE);
    if (mentions.length > 1) yield* this.#checkOrder(site, object, inherited, mentions);
  }

  *value(site: Site, own: JsonValue, inherited: Slot, result: JsonValue): Task<void> {
    const last = this.#lastAt(site);
    if (this.entry.document.carriers.has(own)) this.#checkType(site, result, inherited, last);
    else yield* this.#checkData(site, own, inherited, last);
  }

  *idleUnset(site: Site, values: Iterable<JsonValue>): Task<void> {
    for (const value of values) {
      if (isPauseDue()) yield;
      const text = yield* printJsonTask(value);
      const shown = mistakeInScalar(text) ? 'a value that looks secret' : text.slice(0, 80);
      const advice = `no item that is spread here matches ${shown}; remove it, or use "@by" to name items by a key`;
      this.#note('unset_nothing', inside(site, UNSET), advice, value);
    }
  }

  *#checkData(site: Site, own: JsonValue, inherited: Slot, last: Slot): Task<void> {
    if (own instanceof Conditional) return yield* this.#checkCases(site, own, inherited, last);
    this.#checkType(site, own, inherited, last);
    if (isScalar(own)) return this.#checkScalar(site.parent, site.key, own);
    const base = isObject(own) && isObject(inherited) ? inherited : undefined;
    const before = isObject(own) && isObject(last) ? last : undefined;
    for (const [key, item] of isArray(own) ? own.entries() : own) {
      if (isPauseDue()) yield;
      const below = base?.get(key as string);
      const old = before?.get(key as string);
      if (base && below === undefined)
        yield* this.#checkNewKey(site, key as string, item, base, EMPTY_OBJECT);
      if (!isScalar(item) || item instanceof Conditional)
        yield* this.#checkData(inside(site, key), item, below, old);
      else if (below === undefined && (old === undefined || old === item))
        this.#checkScalar(site, key, item, old);
      else {
        this.#checkType(inside(site, key), item, below, old);
        this.#checkScalar(site, key, item, old);
      }
    }
  }

  *#checkCases(site: Site, own: Conditional, inherited: Slot, last: Slot): Task<void> {
    const { cases, fallback } = own;
    const earlier = new Map<string, number>();
    const usual = this.#filled(own);
    for (const [index, value] of own.values.entries()) {
      const tests = cases[index]?.tests;
      const item = inside(inside(site, WHEN), index);
      const at = tests ? inside(item, THEN) : inside(site, ELSE);
      const twin = tests && earlier.get(tests.key);
      if (tests && twin === undefined) earlier.set(tests.key, index);
      else if (tests) {
        const advice = `case ${Number(twin) + 1} has the same tests and comes first, so no reader gets this one; remove one of them`;
        this.#note('unreachable_case', item, advice, tests.written);
      }
      for (const { subject, names = [] } of tests?.all ?? []) {
        const odd = [...names].find((name) => /,|^\s|\s$/.test(name));
        const advice = 'this is one text, with its commas and spaces; for several, write a list';
        if (odd) this.#note('doubtful_scalar', inside(inside(item, IF), subject), advice, odd);
      }
      this.#checkType(at, value, inherited, last);
      const given = this.#filled(value);
      const isAlone = inherited === undefined && (last === undefined || this.#isExpression(last));
      if (isAlone && given !== undefined && given !== null && differInType(given, usual)) {
        const advice = `this case gives ${typeOf(given)}, but ${fallback === undefined ? 'the last one' : `"${ELSE}"`} gives ${typeOf(usual)}; give all readers one type`;
        this.#note('type_changed', at, advice, typeOf(given));
      }
      if (isScalar(value)) this.#checkScalar(at.parent, at.key, value, undefined, site.key);
      else yield* this.#checkData(at, value, undefined, undefined);
    }
  }

  /** @param name The key that it is the value of. */
  #checkScalar(
    parent: Site | undefined,
    key: Site['key'],
    value: Scalar,
    last?: Slot,
    name = key,
  ): void {
    const written = value instanceof Template ? value.text : value;
    const verdict = written === last ? undefined : mistakeInScalar(written);
    if (verdict) this.#note(verdict[0], inside(parent, key), verdict[1], written);
    const advice = verdict || written === last ? undefined : adviceOnPassword(name, written);
    if (advice) this.#note('looks_like_password', inside(parent, key), advice, written);
  }

  #checkType(site: Site, written: JsonValue, below: Slot, old: Slot): void {
    const own = this.#filled(written);
    const inherited = this.#filled(below);
    // What an expression gave before is no longer known.
    const last = this.#isExpression(old) ? undefined : old;
    if (own === undefined) return;
    if (isObject(own) && isObject(inherited) && (written !== own || below !== inherited)) {
      const lost = [...inherited].flatMap(([key]) =>
        own.get(key) === undefined ? quote(key) : [],
      );
      const advice = `an object that a placeholder gives is replaced as a whole, so this drops the inherited ${listSome(lost)}; write those here too, or take the object with "${EXTENDS}"`;
      if (lost.length > 0) this.#note('replaces_object', site, advice);
    } else if (own === null) {
      if (!isObject(inherited) || inherited.size === 0) return;
      const advice = `null replaces the whole inherited object; write {} to keep it, or list its key in "${UNSET}" to drop it`;
      this.#note('blanks_object', site, advice);
    } else if (differInType(own, inherited)) {
      const fix = isArray(inherited)
        ? `to add to it, write [{"${EXTENDS}": "..."}, "one more"]`
        : `write ${typeOf(inherited)}, or also list its key in "${UNSET}" if that is meant`;
      this.#note(
        'type_changed',
        site,
        `${typeOf(own)} replaces ${typeOf(inherited)} that is inherited; ${fix}`,
        typeOf(own),
      );
    } else if (inherited === undefined && differInType(own, last)) {
      const advice = `${typeOf(own)} replaces what was ${typeOf(last)}; write ${typeOf(last)} unless its readers expect the change`;
      this.#note('type_changed', site, advice, typeOf(own));
    }
  }

  /** What an expression gives in this output, as far as its type goes. */
  #filled(value: Slot): Slot {
    if (value instanceof Conditional) return this.#filled((value as Conditional).values.at(-1));
    if (!(value instanceof Template)) return value;
    const { whole, text } = value as Template;
    if (!whole) return text;
    const output = this.#output;
    const keys = isPointer(whole.path) ? parsePointer(whole.path) : findDotted(output, whole.path);
    return keys && valueAt(output, keys);
  }

  /** For a value as it is written. */
  #isExpression(value: Slot): boolean {
    if (!this.expressions) return false;
    return isObject(value)
      ? value.get(WHEN) !== undefined
      : typeof value === 'string' && value.includes(OPEN);
  }

  *#checkNewKey(
    site: Site | undefined,
    key: string,
    value: Slot,
    inherited: JsonObject,
    owner: JsonObject,
  ): Task<void> {
    // Cases with no "@else" are mostly meant to lie over something, so any slip of the pen counts.
    const keys =
      isOpen(value) && inherited.size <= MOST_KEYS_TO_COMPARE
        ? Array.from(inherited, ([each]) => each)
        : [];
    const [near] = /\d$/.test(key) ? [] : nearestWords(key, keys);
    const meant =
      (yield* meantPath(inherited, key)) ?? (near && key.length > 3 ? [near] : undefined);
    if (!meant || (yield* this.#unsetIn(owner)).has(meant[0] as string)) return;
    const fix =
      meant.length === 1 ? `spell it ${quote(meant[0] as string)}` : `write ${nested(meant, '…')}`;
    this.#note(
      'near_miss_key',
      inside(site, key),
      `this adds a key beside an inherited one; to override that, ${fix}`,
    );
  }

  *#checkOrder(
    site: Site | undefined,
    object: JsonObject,
    merged: JsonObject,
    mentions: readonly string[],
  ): Task<void> {
    for (const [index, earlier] of mentions.entries()) {
      for (const later of mentions.slice(index + 1)) {
        for (const { path, later: origin } of yield* undoingsOf(this.entry, earlier, later)) {
          if (isPauseDue()) yield;
          const outcome = valueAt(merged, path);
          if (outcome === undefined || (yield* this.#settles(object, path))) continue;
          if ((yield* canonical(outcome)) !== (yield* canonical(yield* dataOf(origin)))) continue;
          const advice = `${quote(earlier)} overrides this, but ${quote(later)} comes later and brings back what it inherits; list ${quote(earlier)} last, or set the value here`;
          this.#note('override_undone', path.reduce(inside, site) as Site, advice);
        }
      }
    }
  }

  /** Whether an object of a document decides for itself what is at a path. */
  *#settles(object: JsonObject, [key, ...rest]: readonly string[]): Task<boolean> {
    if (key === undefined || (yield* this.#unsetIn(object)).has(key)) return true;
    const own = object.get(key);
    if (!isObject(own)) return own !== undefined;
    return own.get(EXTENDS) !== undefined || (yield* this.#settles(own, rest));
  }

  /** As a set, since a long list may be asked about as many keys as it has. */
  *#unsetIn(object: JsonObject): Task<ReadonlySet<string>> {
    const known = this.#unsets.get(object);
    if (known) return known;
    const keys = new Set<string>();
    for (const key of directiveOf(object, UNSET)) {
      keys.add(key);
      if (isPauseDue()) yield;
    }
    this.#unsets.set(object, keys);
    return keys;
  }

  /** What the last document had there. Items have no lasting place, so nothing is known of them. */
  #lastAt(site: Site | undefined): Slot {
    if (!site) return this.last;
    const parent = this.#lastAt(site.parent);
    return isObject(parent) && typeof site.key === 'string' ? parent.get(site.key) : undefined;
  }

  #note(code: Mistake['code'], site: Site, advice: string, written?: JsonValue): void {
    if (this.#mistakes.length < MOST_MISTAKES)
      this.#mistakes.push({ code, path: pointerTo(site), advice, written });
  }
}

function differInType(own: JsonValue, other: Slot): other is JsonValue {
  if (other === undefined || other === null || typeOf(own) === typeOf(other)) return false;
  // In a document, this may have stood for a part of any type.
  return !(isObject(other) && other.get(EXTENDS) !== undefined);
}
