// The one place that says what placeholders mean. docs/concepts/placeholders.md gives the same rules.

import { MAX_NESTING } from '../../json/limits.js';
import { type Measure, Measurer } from '../../json/measure.js';
import { childOf, parsePointer } from '../../json/pointer.js';
import {
  isObject,
  isScalar,
  type JsonObject,
  type JsonValue,
  type Scalar,
  type Slot,
  typeOf,
} from '../../json/value.js';
import { isPauseDue, type Task } from '../../support/task.js';
import { count, formatSize, quote } from '../../support/text.js';
import { Chooser, type TestList, testListOf } from '../conditions/chooser.js';
import {
  Conditional,
  isOpen,
  MOST_CASES,
  MOST_CASES_IN_OUTPUT,
  NO_CASE,
  valuesIn,
} from '../conditions/conditional.js';
import { MAX_OUTPUT_BYTES } from '../limits.js';
import { ELSE } from '../model/directives.js';
import { pointerTo } from '../model/document.js';
import { labelOf, maskOf, type Secret, type SecretName, SOME_TAG } from '../model/secrets.js';
import { type BadPlaceholder, Refusal } from '../refusal.js';
import { explainMissing } from './missing.js';
import { Place, type Visit, walk } from './places.js';
import { type Expression, isExpression, type Spot, spotsIn, withMembers } from './spots.js';
import { formatPlaceholder, isPointer, type Placeholder, Template } from './template.js';
import { TextBuilder } from './text-builder.js';

/** Which placeholders a merged tree has, and what they name. */
export interface Wiring {
  readonly spots: Spot;
  /** By each path as it is written, its keys. A dot in it can be part of a key. */
  readonly paths: ReadonlyMap<string, readonly string[]>;
  /** Each that a placeholder names, once. */
  readonly secrets: readonly SecretName[];
  /** The most bytes that one byte of any value can become, in all the templates together. */
  readonly copies: number;
  /** Present if the tree has conditional values. */
  readonly chooser?: Chooser;
  /** By the label of a secret: for each place that has it, the cases that must win for it to show. */
  readonly guards: ReadonlyMap<string, readonly Guards[]>;
}

type Guards = readonly (readonly [list: TestList['key'], winner: number])[];

/** `bytes` is the most that filling adds to a merged tree, and `nesting` the deepest that it goes. */
export interface Filling extends Measure {
  readonly wiring: Wiring;
  /** By label, what each secret of the wiring is in this output. None if there are none. */
  readonly secrets?: ReadonlyMap<string, Secret>;
}

/** Gives a secret's mask or its value. */
export type TextOfSecret = (secret: SecretName) => string;

interface Filled {
  readonly value: JsonValue;
  /** As in `Wiring`, for the templates at this place. */
  readonly copies: number;
  /** Of a template, its size. Measuring a text that was joined would make a copy of it. */
  readonly size?: Measure;
}

type Sized = Required<Filled>;

interface Reached extends Filled {
  readonly keys: readonly string[];
}

type Found = Required<Reached>;

type At = Place<Slot, Filled>;

/** Where a path has led so far. It has a place for as long as templates lie ahead. */
interface Cursor extends Omit<Filled, 'value'> {
  readonly place?: At;
  readonly value: Slot;
}

const BYTES_PER_ENCODED_BYTE = 3;
const QUOTES = 2;
const MOST_IN_CHAIN = 100;
const MOST_IN_MESSAGE = 10;

const NO_FALLBACK = {
  reason: `a reader who passes none of its cases has no such key; give it an "${ELSE}"`,
  nearest: [],
};

const wirings = new WeakMap<Spot, Wiring>();

/** Whether a value can stand inside a longer string. */
export function fitsInText(value: Slot): value is Exclude<Scalar, null> {
  return value !== undefined && value !== null && isScalar(value);
}

/**
 * The output of a merged tree, with all its cases. Refuses a placeholder that has no value for some
 * reader, or that makes too much.
 *
 * @param textOf Without it, a text with a secret stays a template, which has no other placeholders.
 */
export function* fill(
  id: string,
  merged: JsonObject,
  textOf?: TextOfSecret,
): Task<{ output: JsonObject; filling?: Filling }> {
  const spots = yield* spotsIn(merged);
  return spots
    ? yield* new Filler(id, new Place(spots, merged, childOf), textOf).run()
    : { output: merged };
}

class Filler {
  readonly #found = new Map<string, Found>();
  readonly #secrets = new Map<string, SecretName>();
  readonly #guards = new Map<string, Guards[]>();
  readonly #testLists = new Map<string, TestList>();
  readonly #measurer = new Measurer(MAX_OUTPUT_BYTES);
  #cases = 0;
  #bytes = 0;
  #nesting = 0;

  constructor(
    private readonly id: string,
    private readonly top: At,
    private readonly textOfSecret: TextOfSecret | undefined,
  ) {}

  *run(): Task<{ output: JsonObject; filling: Filling }> {
    const { value, copies } = yield* walk(
      this.top,
      (place) => (place.spot.members ? this.#container(place) : this.#expression(place)),
      (places) => this.#circle(places),
    );
    const wiring = yield* this.#wiring(copies);
    const filling = { wiring, bytes: this.#bytes, nesting: this.#nesting };
    return { output: value as JsonObject, filling };
  }

  *#container(place: At): Visit<At, Filled> {
    const members = new Map<string, JsonValue>();
    let copies = 0;
    for (const key of place.spot.members?.keys() ?? []) {
      const member = place.member(key) as At;
      yield member;
      members.set(key, (member.result as Filled).value);
      copies += (member.result as Filled).copies;
    }
    return { value: yield* withMembers(place.input as JsonValue, members), copies };
  }

  *#expression(place: At): Visit<At, Filled> {
    const filled = yield* this.#value(place, place.input as JsonValue, []);
    this.#count(place, { bytes: 0, nesting: filled.size.nesting });
    return filled;
  }

  /** An expression, or any value inside one. */
  *#value(place: At, value: JsonValue, guards: Guards): Visit<At, Sized> {
    if (value instanceof Template) return yield* this.#template(place, value, guards);
    if (value instanceof Conditional) return yield* this.#conditional(place, value, guards);
    const members = new Map<string, JsonValue>();
    let copies = 0;
    for (const key of (yield* spotsIn(value))?.members?.keys() ?? []) {
      const member = yield* this.#value(place, childOf(value, key) as JsonValue, guards);
      members.set(key, member.value);
      copies += member.copies;
    }
    const filled = members.size > 0 ? yield* withMembers(value, members) : value;
    return { value: filled, copies, size: yield* this.#measurer.measureTask(filled) };
  }

  *#conditional(place: At, conditional: Conditional, guards: Guards): Visit<At, Sized> {
    const { cases, text: list } = conditional;
    const refuse = (reason: string) => this.#refusal(place, { code: 'invalid_condition', reason });
    this.#cases += cases.length;
    if (cases.length > MOST_CASES)
      throw refuse(`with those that it inherits, this has over ${MOST_CASES} cases`);
    if (this.#cases > MOST_CASES_IN_OUTPUT)
      throw refuse(`an output has at most ${count(MOST_CASES_IN_OUTPUT, 'case')}`);
    if (!this.#testLists.has(list)) this.#testLists.set(list, testListOf(conditional));

    const values: JsonValue[] = [];
    let copies = 0;
    for (const [index, written] of conditional.values.entries()) {
      const winner = index < cases.length ? index : NO_CASE;
      const filled =
        isScalar(written) && !isExpression(written)
          ? { value: written, copies: 0 }
          : yield* this.#value(place, written, [...guards, [list, winner]]);
      if (valuesIn(filled.value).some(isObject))
        throw refuse(
          written instanceof Template
            ? `${quote(written.text)} gives an object, which a value with cases cannot be; give each of its keys cases of its own`
            : 'cases cannot fall back on the object that is inherited here; give each of its keys cases of its own',
        );
      values.push(filled.value);
      copies += filled.copies;
    }
    const value = yield* conditional.withValues(values, (each) => this.#measurer.measureTask(each));
    return { value, copies, size: value.measure() };
  }

  *#template(place: At, template: Template, guards: Guards): Visit<At, Sized> {
    const { parts, whole } = template;
    if (whole) {
      const { value, copies, size } = yield* this.#find(place, whole);
      this.#count(place, size);
      return { value, copies: copies + 1, size };
    }
    const text = new TextBuilder();
    let copies = 0;
    let bytes = QUOTES;
    let nesting = 0;
    for (const part of parts) {
      if (typeof part === 'string') {
        yield* text.add(part);
        bytes += (yield* this.#measurer.measureTask(part)).bytes - QUOTES;
        continue;
      }
      const found = yield* this.#part(place, part, guards);
      const { value, size } = found;
      const misfit = valuesIn(value).find((each) => !fitsInText(each));
      if (misfit !== undefined) {
        const reason = `${quote(formatPlaceholder(part))} gives ${typeOf(misfit)}, and only a string, a number or a boolean can be part of a text`;
        throw this.#refusal(place, { code: 'invalid_placeholder', reason });
      }
      const growth = BYTES_PER_ENCODED_BYTE ** part.encodes;
      if (value instanceof Conditional || (value instanceof Template && value.varies)) {
        if (value instanceof Conditional) text.addLater({ ...part, value });
        else yield* text.add(value as Template, part.encodes);
        bytes += size.bytes * growth;
        nesting = Math.max(nesting, size.nesting + 1);
      } else {
        const added = yield* text.add(value as Scalar, part.encodes);
        const isQuoted = typeof value === 'string' || value instanceof Template;
        bytes += part.encodes ? added : size.bytes - (isQuoted ? QUOTES : 0);
      }
      if (!part.secret) copies += (found.copies + 1) * growth;
      // Joining strings copies nothing, so a chain that doubles is stopped before it takes memory.
      if (this.#bytes + bytes > MAX_OUTPUT_BYTES) throw this.#tooLarge(place);
      if (isPauseDue()) yield;
    }
    const size = { bytes, nesting };
    this.#count(place, size);
    return { value: yield* text.finish(template, size), copies, size };
  }

  *#part(place: At, part: Placeholder, guards: Guards): Visit<At, Sized> {
    const { path, secret, value: given } = part;
    // It came by a part, and may still have secrets.
    if (given) return yield* this.#value(place, given, guards);
    if (!secret) return yield* this.#find(place, part);
    const label = labelOf(secret);
    this.#secrets.set(label, secret);
    if (!this.#guards.has(label)) this.#guards.set(label, []);
    this.#guards.get(label)?.push(guards);
    const text = this.textOfSecret?.(secret);
    const size = yield* this.#measurer.measureTask(text ?? maskOf({ ...secret, tag: SOME_TAG }));
    const { writer, site } = place.input as Expression;
    const value = text ?? new Template('', [{ path, encodes: 0, secret }], writer, site);
    return { value, copies: 0, size };
  }

  *#find(place: At, placeholder: Placeholder): Visit<At, Found> {
    const { path } = placeholder;
    const known = this.#found.get(path);
    if (known) return known;
    const start = { place: this.top, value: this.top.input, copies: 0 };
    const reached = yield* isPointer(path)
      ? byKeys(start, parsePointer(path) as string[])
      : byDots(start, path, []);
    if (reached && !isOpen(reached.value)) {
      const size = reached.size ?? (yield* this.#measurer.measureTask(reached.value));
      const found = { ...reached, size };
      this.#found.set(path, found);
      return found;
    }
    const { reason, nearest } = reached ? NO_FALLBACK : yield* explainMissing(this.top, path);
    throw this.#refusal(place, {
      code: 'unresolved_placeholder',
      reason: `cannot fill ${quote(formatPlaceholder(placeholder))}: ${reason}`,
      details: { placeholder: path, nearest },
    });
  }

  #count(place: At, { bytes, nesting }: Measure): void {
    this.#bytes += bytes;
    this.#nesting = Math.max(this.#nesting, (place.site?.depth ?? 0) + nesting);
    if (this.#bytes > MAX_OUTPUT_BYTES) throw this.#tooLarge(place);
    if (this.#nesting <= MAX_NESTING) return;
    const reason = `filling this would give the output nesting deeper than ${MAX_NESTING} levels`;
    throw this.#refusal(place, { code: 'output_too_deep', reason });
  }

  /** Outputs that are wired alike share one, by which a cascade does their work once. */
  *#wiring(copies: number): Task<Wiring> {
    const spots = this.top.spot;
    const last = wirings.get(spots);
    const paths = new Map<string, readonly string[]>();
    let isSame = true;
    for (const [path, { keys }] of this.#found) {
      const other = last?.paths.get(path);
      isSame &&= other?.length === keys.length && other.every((key, at) => key === keys[at]);
      paths.set(path, keys);
      if (isPauseDue()) yield;
    }
    if (last && isSame) return last;
    const lists = [...this.#testLists.values()];
    const chooser = lists.length > 0 ? Chooser.of(lists) : undefined;
    const secrets = [...this.#secrets.values()];
    const wiring = { spots, paths, secrets, copies, chooser, guards: this.#guards };
    wirings.set(spots, wiring);
    return wiring;
  }

  #circle(places: readonly At[]): Refusal {
    const templates = places.filter(({ input }) => isExpression(input));
    const [first] = templates as [At];
    const circle = [...templates.slice(0, MOST_IN_CHAIN), first];
    const chain = circle.map(({ site }) => pointerTo(site));
    const shown = chain.map((path) => quote(path, 60));
    if (templates.length > MOST_IN_MESSAGE)
      shown.splice(MOST_IN_MESSAGE, shown.length - MOST_IN_MESSAGE - 1, '…');
    const reason = `this placeholder depends on itself: ${shown.join(' -> ')}`;
    return this.#refusal(first, { code: 'circular_placeholder', reason, details: { chain } });
  }

  #tooLarge(place: At): Refusal {
    const reason = `filling this would make the output larger than the limit of ${formatSize(MAX_OUTPUT_BYTES)}`;
    return this.#refusal(place, { code: 'output_too_large', reason });
  }

  #refusal(place: At, fault: Pick<BadPlaceholder, 'code' | 'reason' | 'details'>): Refusal {
    const { writer, site } = place.input as Expression;
    const written = { id: writer, path: pointerTo(site) };
    return new Refusal({ ...fault, id: this.id, path: pointerTo(place.site), written });
  }
}

function* byKeys(start: Cursor, keys: readonly string[]): Visit<At, Reached | undefined> {
  let cursor = start;
  for (const key of keys)
    cursor = yield* into(cursor.place?.spot.members ? cursor : yield* filled(cursor), key);
  const { value, copies, size } = yield* filled(cursor);
  return value === undefined ? undefined : { value, copies, size, keys };
}

/** As `stemma set` reads a path: a dot is part of a key where there is such a key. */
function* byDots(
  from: Cursor,
  path: string,
  above: readonly string[],
): Visit<At, Reached | undefined> {
  const cursor = from.place?.spot.members ? from : yield* filled(from);
  if (cursor.value === undefined || valuesIn(cursor.value).some(isScalar)) return undefined;
  const { value, copies, size } = yield* filled(yield* into(cursor, path));
  if (value !== undefined) return { value, copies, size, keys: [...above, path] };
  for (let dot = path.indexOf('.'); dot >= 0; dot = path.indexOf('.', dot + 1)) {
    const key = path.slice(0, dot);
    const found = yield* byDots(yield* into(cursor, key), path.slice(dot + 1), [...above, key]);
    if (found) return found;
    if (isPauseDue()) yield;
  }
  return undefined;
}

function* into({ place, value, copies }: Cursor, key: string): Task<Cursor> {
  return { place: place?.member(key), value: yield* memberOf(value, key), copies };
}

/** A value with cases has a member if each of them has. */
function* memberOf(value: Slot, key: string): Task<Slot> {
  if (!(value instanceof Conditional)) return childOf(value, key);
  const members: JsonValue[] = [];
  for (const each of value.values) {
    const member = yield* memberOf(each, key);
    if (member === undefined || isOpen(member)) return undefined;
    members.push(member);
  }
  return yield* value.withValues(members);
}

/** Waits for the templates at a cursor. */
function* filled(cursor: Cursor): Visit<At, Cursor> {
  const { place } = cursor;
  if (!place) return cursor;
  yield place;
  return place.result as Filled;
}
