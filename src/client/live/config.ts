import type { Match } from '../../core/read.js';
import { parsePointer } from '../../json/pointer.js';
import { Queue } from '../../support/queue.js';
import { quote } from '../../support/text.js';
import { ApiError, Http } from '../http.js';
import { ANSWER_MS, follow, withDeadline } from './follow.js';
import { decodeCopy, encodeCopy, type Shelf } from './last-good-copy.js';
import { Source, type State } from './source.js';

export interface ConnectOptions {
  readonly url: string;
  /** Such as `ios/^2.0.0`. */
  readonly reference: string;
  /** `floor` reads the reference's selector as the app's own version. */
  readonly match?: Match;
  readonly token?: string;
  /** Where to keep the last good copy: a file, or in a browser a key in `localStorage`. */
  readonly cacheFile?: string;
  /** Told whenever the server cannot be read or the copy cannot be saved. The client carries on. */
  readonly onError?: (error: unknown) => void;
}

/** An output that keeps itself up to date. */
export interface LiveConfig<Value = Record<string, unknown>> {
  /** As `JSON.parse` gives it, so integers beyond 2^53 are rounded. Frozen. */
  readonly value: Value;
  /** The same as JSON text, with every number exact. */
  readonly text: string;
  /** The version that the reference selects, as `platform/version`. */
  readonly id: string;
  /** A revision at which the store held this value. */
  readonly revision: number;
  /** The value at a JSON Pointer such as `/api/timeoutMs`, or `undefined`. */
  get(pointer: string): unknown;
  /** Calls back when the output or the selected version changes. Gives a function that stops that. */
  onChange(listener: (value: Value) => void): () => void;
  /** Resolves once the last good copy is saved. */
  close(): Promise<void>;
}

/** The server is there and says no. Starting from a copy would only hide that. */
const REFUSALS = new Set([400, 401, 403, 404]);
const FIRST_READ_MS = 30_000;

export async function connectWith<Value>(
  options: ConnectOptions,
  shelf?: Shelf,
): Promise<LiveConfig<Value>> {
  const { url, token, reference, match, onError } = options;
  const source = new Source(new Http(url, token), reference, match);
  const subject = match ? `${reference} ${match}` : reference;
  const copy = decodeCopy(subject, (await shelf?.read().catch(() => null)) ?? null);
  const stop = new AbortController();
  const listeners = new Set<(value: Value) => void>();
  const saves = new Queue();

  const report = (error: unknown) => onError && shielded(() => onError(error));
  const first = await withDeadline(stop.signal, copy ? ANSWER_MS : FIRST_READ_MS, (signal) =>
    source.poll(copy, signal),
  ).catch((error: unknown) => {
    const isRefused =
      error instanceof ApiError &&
      REFUSALS.has(error.status) &&
      error.code !== 'unexpected_response';
    if (!copy || isRefused) throw error;
    report(error);
    return copy;
  });
  let state = copy && isOlder(first, copy) ? copy : first;
  let value = parseFrozen<Value>(state.text);
  let saved = copy;

  function save(): Promise<void> {
    return saves.run(async () => {
      if (!shelf || saved === state) return;
      saved = state;
      await shelf.write(encodeCopy(subject, state)).catch(report);
    });
  }

  function offer(next: State): boolean {
    if (isOlder(next, state) || stop.signal.aborted) return false;
    const isChange = next.text !== state.text || next.id !== state.id;
    if (!isChange && next.revision === state.revision && next.store === state.store) return true;
    state = next;
    save();
    if (!isChange) return true;
    value = parseFrozen(state.text);
    for (const listener of [...listeners]) shielded(() => listener(value));
    return true;
  }

  await save();
  follow(source, { current: () => state, offer, report }, stop.signal);
  return {
    get value() {
      return value;
    },
    get text() {
      return state.text;
    },
    get id() {
      return state.id;
    },
    get revision() {
      return state.revision;
    },
    get: (pointer) => lookUp(value, pointer),
    onChange(listener) {
      listeners.add(listener);
      return () => void listeners.delete(listener);
    },
    close() {
      stop.abort();
      return save();
    },
  };
}

/** A restored store has a new id, and its revisions have nothing to do with the old one's. */
function isOlder(state: State, than: State): boolean {
  return state.store === than.store && state.revision < than.revision;
}

function parseFrozen<Value>(text: string): Value {
  return JSON.parse(text, (_key, value) => Object.freeze(value));
}

function lookUp(root: unknown, pointer: string): unknown {
  const path = parsePointer(pointer);
  if (!path)
    throw new TypeError(`${quote(pointer)} is not a JSON Pointer such as "/api/timeoutMs"`);
  return path.reduce((parent, key) => {
    const isMember =
      typeof parent === 'object' &&
      parent &&
      Object.prototype.propertyIsEnumerable.call(parent, key);
    return isMember ? (parent as Record<string, unknown>)[key] : undefined;
  }, root);
}

/** A fault in the app's callback must not stop its configuration from updating. */
function shielded(callback: () => void): void {
  try {
    callback();
  } catch (error) {
    console.error(error);
  }
}
