// JSON Patch, RFC 6902, and JSON Merge Patch, RFC 7386, on exact values.

import { isPauseDue, type Task } from '../support/task.js';
import { quote } from '../support/text.js';
import { canonical } from './canonical.js';
import { tooLarge } from './errors.js';
import { MAX_DOCUMENT_BYTES, MAX_NESTING } from './limits.js';
import { measureTask } from './measure.js';
import { formatPointer, parsePointer, valueAt } from './pointer.js';
import {
  EMPTY_OBJECT,
  isArray,
  isObject,
  isScalar,
  type JsonObject,
  type JsonValue,
  type Slot,
  typeOf,
} from './value.js';

/** `conflicts` if the patch is well formed, but does not fit the document. */
export class PatchError extends Error {
  constructor(
    message: string,
    readonly conflicts: boolean,
  ) {
    super(message);
  }
}

type Container = Map<string, JsonValue> | JsonValue[];

/** In all, since each `copy` could double the document. */
const MOST_BYTES_MOVED = 4 * MAX_DOCUMENT_BYTES;

export function* applyMergePatch(target: Slot, patch: JsonValue): Task<JsonValue> {
  if (!isObject(patch)) return patch;
  const merged = new Map(isObject(target) ? target : []);
  for (const [key, value] of patch) {
    if (value === null) merged.delete(key);
    else merged.set(key, yield* applyMergePatch(merged.get(key), value));
    if (isPauseDue()) yield;
  }
  return merged;
}

export function* applyJsonPatch(document: JsonValue, patch: JsonValue): Task<JsonValue> {
  if (!isArray(patch)) throw new PatchError('a JSON Patch is a list of operations', false);
  const draft = new PatchedValue(document);
  for (const [index, operation] of patch.entries()) {
    try {
      yield* draft.apply(isObject(operation) ? operation : EMPTY_OBJECT);
    } catch (error) {
      throw error instanceof PatchError
        ? new PatchError(`operation ${index}: ${error.message}`, error.conflicts)
        : error;
    }
    yield;
  }
  return draft.root;
}

/** Copies each container once, when it is first changed. */
export class PatchedValue {
  #own = new Set<JsonValue>();
  #bytesMoved = 0;

  constructor(public root: JsonValue) {}

  *apply(operation: JsonObject): Task<void> {
    const op = operation.get('op');
    const path = pathIn(operation, 'path');
    if (op === 'remove') return this.remove(path);
    if (op === 'move' || op === 'copy')
      return yield* this.#take(pathIn(operation, 'from'), path, op === 'move');
    if (op !== 'add' && op !== 'replace' && op !== 'test')
      throw new PatchError('"op" must be add, remove, replace, move, copy or test', false);
    const value = operation.get('value');
    if (value === undefined) throw new PatchError('it has no "value"', false);
    if (op === 'add') return this.set(path, value, true);
    const current = this.#require(path);
    if (op === 'replace') return this.set(path, value, false);
    if ((yield* canonical(current)) !== (yield* canonical(value)))
      throw new PatchError(
        `the test failed: ${quote(formatPointer(path))} has another value`,
        true,
      );
  }

  /** @param inserts Whether the items of an array make way. */
  set(path: readonly string[], value: JsonValue, inserts: boolean): void {
    const key = path.at(-1);
    if (key === undefined) {
      this.root = value;
      return;
    }
    const parent = this.#open(path.slice(0, -1));
    if (parent instanceof Map) parent.set(key, value);
    else if (key === '-' || key === String(parent.length)) parent.push(value);
    else {
      this.#require(path);
      parent.splice(Number(key), inserts ? 0 : 1, value);
    }
  }

  remove(path: readonly string[]): void {
    const key = path.at(-1);
    if (key === undefined) throw new PatchError('the whole document cannot be removed', false);
    this.#require(path);
    const parent = this.#open(path.slice(0, -1));
    if (parent instanceof Map) parent.delete(key);
    else parent.splice(Number(key), 1);
  }

  *#take(from: readonly string[], path: readonly string[], removes: boolean): Task<void> {
    const value = this.#require(from);
    if (removes && path.length > from.length && from.every((key, index) => key === path[index]))
      throw new PatchError('a value cannot be moved into itself', false);
    const { bytes, nesting } = yield* measureTask(value);
    this.#bytesMoved += bytes;
    if (this.#bytesMoved > MOST_BYTES_MOVED) throw tooLarge('with all that the patch copies');
    if (path.length + nesting > MAX_NESTING)
      throw new PatchError(`nesting is deeper than ${MAX_NESTING} levels`, false);
    if (removes && from.length > 0) this.remove(from);
    // It now stands in two places, so neither may be changed where it is.
    if (!removes && !isScalar(value)) this.#own = new Set();
    this.set(path, value, true);
  }

  #require(path: readonly string[]): JsonValue {
    const value = valueAt(this.root, path);
    if (value !== undefined) return value;
    throw new PatchError(`there is no value at ${quote(formatPointer(path))}`, true);
  }

  #open(path: readonly string[]): Container {
    const value = this.#require(path);
    if (isScalar(value))
      throw new PatchError(
        `${quote(formatPointer(path))} is ${typeOf(value)}, which has no members`,
        true,
      );
    if (this.#own.has(value)) return value as Container;
    const copy = isArray(value) ? [...value] : new Map(value);
    this.set(path, copy, false);
    this.#own.add(copy);
    return copy;
  }
}

function pathIn(operation: JsonObject, field: string): string[] {
  const text = operation.get(field);
  const path = typeof text === 'string' ? parsePointer(text) : undefined;
  if (path && path.length <= MAX_NESTING) return path;
  throw new PatchError(`"${field}" must be a JSON Pointer, such as "/api/retries"`, false);
}

/** An object with other values at some JSON Pointers. */
export function withValues(
  object: JsonObject,
  places: readonly { readonly path: string; readonly value: JsonValue }[],
): JsonObject {
  const draft = new PatchedValue(object);
  for (const { path, value } of places) draft.set(parsePointer(path) as string[], value, false);
  return draft.root as JsonObject;
}
