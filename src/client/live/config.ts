import { isReader } from '../../core/model/names.js';
import { parsePointer } from '../../json/pointer.js';
import { quote } from '../../support/text.js';
import { MAX_READER_LENGTH } from '../../wire/names.js';
import { ApiError, Http } from '../http.js';
import { Feed, type Served } from './feed.js';
import { ANSWER_MS, follow } from './follow.js';
import { LastGoodCopy, type Shelf } from './last-good-copy.js';
import type { ConnectOptions, LiveConfig, Validating } from './types.js';
import { parseFrozen, Validator } from './validator.js';

type Report = (error: unknown) => void;

/** The server is there and says no. Starting from a copy would only hide that. */
const REFUSALS = new Set([400, 401, 403, 404]);
const FIRST_READ_MS = 30_000;

/** @param shelfAt Gives the place that `cacheFile` names on this platform. */
export async function connectWith<Value>(
  options: ConnectOptions & Validating<Value>,
  shelfAt: (name: string) => Shelf,
): Promise<LiveConfig<Value>> {
  checkOptions(options);
  const { url, token, reference, match, reader, validate, cacheFile, onError } = options;
  const report = (error: unknown) => shielded(() => onError?.(error));
  const http = new Http(url, token);
  const feed = new Feed(http, reference, { match, reader }, report);
  const validator = new Validator(validate, feed, report);
  const subject = match ? `${reference} ${match}` : reference;
  const copy = new LastGoodCopy(cacheFile ? shelfAt(cacheFile) : undefined, subject, token, report);

  const loaded = await copy.load();
  const copied = loaded && (await validator.wouldAccept(loaded)) ? loaded : undefined;
  let state = await firstState(feed, copied, report);
  if (state.text !== copied?.text && !(await validator.accepts(state))) {
    await validator.told();
    // A stage can cover reads with no reader too, but a read at a revision is always of the store.
    const others = [{ match }, { match, at: state.revision }].map(
      (query) => new Feed(http, reference, query, report),
    );
    const good =
      copied ?? (state.proposal === undefined ? undefined : await firstAccepted(others, validator));
    if (!good) {
      validator.close();
      throw validator.objection;
    }
    state = good;
  }
  if (state.url !== undefined && state.url !== http.address) {
    const message = `starting from a copy that came from ${state.url}, not from ${http.address}`;
    report(new ApiError(0, 'copy_from_another_url', message, { url: state.url }));
  }
  await copy.save(state);
  return new Following(state, feed, copy, validator, report);
}

/** For callers without types, and for a variable that was not set. */
function checkOptions(options: Partial<ConnectOptions> = {}): void {
  if (options?.reader !== undefined && !isReader(options.reader))
    throw new ApiError(
      0,
      'invalid_request',
      `the option "reader" must be a string of 1 to ${MAX_READER_LENGTH} characters`,
    );
  const examples = { url: 'http://localhost:3000', reference: 'ios/^2.0.0' };
  for (const name of ['url', 'reference'] as const) {
    if (typeof options?.[name] === 'string') continue;
    const message = `connect needs the option "${name}", a string such as "${examples[name]}"`;
    throw new ApiError(0, 'invalid_request', message);
  }
}

async function firstState(feed: Feed, copied: Served | undefined, report: Report): Promise<Served> {
  try {
    return await feed.poll(copied, AbortSignal.timeout(copied ? ANSWER_MS : FIRST_READ_MS));
  } catch (error) {
    const isRefused =
      error instanceof ApiError &&
      REFUSALS.has(error.status) &&
      error.code !== 'unexpected_response';
    if (!copied || isRefused) throw error;
    report(error);
    return copied;
  }
}

async function firstAccepted<Value>(
  feeds: readonly Feed[],
  validator: Validator<Value>,
): Promise<Served | undefined> {
  for (const feed of feeds) {
    const state = await feed
      .poll(undefined, AbortSignal.timeout(FIRST_READ_MS))
      .catch(() => undefined);
    if (state && (await validator.wouldAccept(state))) return state;
  }
  return undefined;
}

class Following<Value> implements LiveConfig<Value> {
  #state: Served;
  #value: Value;
  readonly #copy: LastGoodCopy;
  readonly #stop = new AbortController();
  readonly #listeners = new Set<(value: Value) => void>();

  constructor(
    state: Served,
    feed: Feed,
    copy: LastGoodCopy,
    private readonly validator: Validator<Value>,
    report: Report,
  ) {
    this.#state = state;
    this.#value = parseFrozen(state.text);
    this.#copy = copy;
    follow(
      feed,
      { current: () => this.#state, take: (next) => this.#take(next), report },
      this.#stop.signal,
    );
  }

  get value(): Value {
    return this.#value;
  }

  get text(): string {
    return this.#state.text;
  }

  get id(): string {
    return this.#state.id;
  }

  get published(): boolean {
    return this.#state.published !== false;
  }

  get revision(): number {
    return this.#state.revision;
  }

  readonly get = ((pointer: string, ...more: unknown[]): unknown => {
    const found = lookUp(this.#value, pointer);
    // In `pointers.map(config.get)`, what follows the pointer is no fallback.
    return found === undefined && more.length === 1 ? more[0] : found;
  }) as LiveConfig<Value>['get'];

  readonly onChange = (listener: (value: Value) => void): (() => void) => {
    this.#listeners.add(listener);
    return () => this.#listeners.delete(listener);
  };

  readonly close = (): Promise<void> => {
    this.#stop.abort();
    this.validator.close();
    return this.#copy.save(this.#state);
  };

  async #take(next: Served): Promise<void> {
    if (next.text === this.#state.text) this.validator.forgive();
    else if (!(await this.validator.accepts(next))) return;
    if (this.#stop.signal.aborted) return;
    const last = this.#state;
    this.#state = next;
    this.#copy.save(next);
    if (next.text !== last.text || next.id !== last.id) {
      this.#value = parseFrozen(next.text);
      for (const listener of [...this.#listeners]) shielded(() => listener(this.#value));
    }
  }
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
