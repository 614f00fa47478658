import { isReader } from '../../core/model/names.js';
import { parsePointer } from '../../json/pointer.js';
import { pause } from '../../support/pause.js';
import { quote } from '../../support/text.js';
import { MAX_READER_LENGTH, PUBLIC_BUCKETS } from '../../wire/names.js';
import { ApiError, askFor, Http } from '../http.js';
import { describeMasks, labelsOf, masksIn } from '../masks.js';
import { Feed, type Served } from './feed.js';
import { ANSWER_MS, follow } from './follow.js';
import { Keeper, type KeeperParts, type Runner } from './keeper.js';
import { LastGoodCopy, type Shelf } from './last-good-copy.js';
import { Reporter } from './reporter.js';
import type { ConnectOptions, LiveConfig, TokenSource, Validating } from './types.js';

type OnError = (error: unknown) => void;

/** The server is there and says no. Starting from a copy would only hide that. */
const REFUSALS = new Set([400, 401, 403, 404]);
const FIRST_READ_MS = 30_000;
const SETTLE_MS = 10_000;
/** Timers take no more. */
const LONGEST_SETTLE_MS = 2 ** 31 - 1;

/** How a tool that runs programs follows an output. */
export interface Tooling {
  readonly runner?: Runner;
  /** Read it once. It then settles no value, and is no reporting reader. */
  readonly once?: boolean;
}

/** @param shelfAt Gives the place that `cacheFile` names on this platform. */
export async function connectWith<Value>(
  options: ConnectOptions & Validating<Value>,
  shelfAt: (name: string) => Shelf,
  { runner, once }: Tooling = {},
): Promise<Following<Value>> {
  checkOptions(options);
  const { url, token, reference, match, reader, bucket, cacheFile, settleMs = SETTLE_MS } = options;
  const onError = (error: unknown) => shielded(() => options.onError?.(error));
  const validate = ({ text }: Served) => options.validate?.(parseFrozen(text), text);
  const isValid = (value: Served) =>
    Promise.resolve(value)
      .then(validate)
      .then(
        () => true,
        () => false,
      );
  const http = new Http(url, token);
  const instance = reader === undefined || once ? undefined : newInstance();
  const reveal = options.reveal || undefined;
  const feed = new Feed(http, reference, { match, reader, bucket, instance, reveal }, onError);
  const subject = match ? `${reference} ${match}` : reference;
  const copy = new LastGoodCopy(
    cacheFile ? shelfAt(cacheFile) : undefined,
    subject,
    typeof token === 'function' && cacheFile ? await holderOf(token) : String(token),
    onError,
  );

  async function storedFor(candidate: Served): Promise<Served | undefined> {
    const { proposal, revision, text } = candidate;
    // A stage can cover reads with no reader too, but a read at a revision is always of the store.
    for (const at of proposal === undefined ? [] : [undefined, revision]) {
      const stored = await new Feed(http, reference, { match, at, reveal }, onError)
        .poll(undefined, AbortSignal.timeout(FIRST_READ_MS))
        .catch(() => undefined);
      // The past is never revealed, and a mask is no password to go back to.
      if (reveal && at !== undefined && stored && hasMoreMasks(stored, candidate)) break;
      if (stored && stored.text !== text && (await isValid(stored))) return stored;
    }
    return undefined;
  }

  function warnOfMasks(value: Served): void {
    const masks = reveal ? masksIn(value) : [];
    if (masks.length === 0) return;
    const error = new ApiError(0, 'masked', describeMasks(value.id, masks));
    // Otherwise the app would learn of it only from a login that fails.
    if (options.onError) onError(error);
    else console.warn(`stemma: ${error.message}`);
  }

  const loaded = await copy.load();
  // One that has not asked for values may print what it gets.
  const isAllowed = reveal || loaded?.masked === undefined;
  const copied = loaded && isAllowed && (await isValid(loaded)) ? loaded : undefined;
  const config = new Following<Value>({
    runner: runner ?? {
      run: (_value, { over }) => (once ? new Promise(() => {}) : pause(settleMs, over)),
    },
    reporter: new Reporter(feed, onError),
    copy,
    validate,
    storedFor,
    onError,
    onChange: warnOfMasks,
  });
  const first = await config.start(await firstSent(feed, copied, onError), copied);
  if (first.url !== undefined && first.url !== http.address) {
    const message = `starting from a copy that came from ${first.url}, not from ${http.address}`;
    onError(new ApiError(0, 'copy_from_another_url', message, { url: first.url }));
  }
  if (!once) config.follow(feed);
  return config;
}

function hasMoreMasks(value: Served, than: Served): boolean {
  const known = labelsOf(masksIn(than));
  return masksIn(value).some(({ label }) => !known.includes(label));
}

/** Who a changing token stands for. The JWTs that follow one another have one issuer and subject. */
async function holderOf(source: Exclude<TokenSource, string>): Promise<string> {
  // The first read reports a failure.
  const token = await askFor(source, AbortSignal.timeout(ANSWER_MS)).catch(() => '');
  try {
    const [, payload = ''] = token.split('.');
    const { iss, sub } = JSON.parse(atob(payload.replace(/-/g, '+').replace(/_/g, '/')));
    return `${iss} ${sub}`;
  } catch {
    return token;
  }
}

function newInstance(): string {
  return Date.now().toString(36) + Math.random().toString(36).slice(2, 10);
}

/** For callers without types, and for a variable that was not set. */
function checkOptions(options: Partial<ConnectOptions> = {}): void {
  if (options?.reader !== undefined && !isReader(options.reader))
    throw new ApiError(
      0,
      'invalid_request',
      `the option "reader" must be a string of 1 to ${MAX_READER_LENGTH} characters`,
    );
  const { settleMs = 0, bucket = 0 } = options ?? {};
  if (!(Number.isInteger(bucket) && bucket >= 0 && bucket < PUBLIC_BUCKETS))
    throw new ApiError(
      0,
      'invalid_request',
      'the option "bucket" must be a whole number from 0 to 99',
    );
  if (!(typeof settleMs === 'number' && settleMs >= 0 && settleMs <= LONGEST_SETTLE_MS))
    throw new ApiError(
      0,
      'invalid_request',
      'the option "settleMs" must be a number of milliseconds',
    );
  const examples = { url: 'http://localhost:3000', reference: 'ios/^2.0.0' };
  for (const name of ['url', 'reference'] as const) {
    if (typeof options?.[name] === 'string') continue;
    const message = `connect needs the option "${name}", a string such as "${examples[name]}"`;
    throw new ApiError(0, 'invalid_request', message);
  }
}

/** Nothing if the copy has to do. */
async function firstSent(
  feed: Feed,
  copied: Served | undefined,
  onError: OnError,
): Promise<Served | undefined> {
  try {
    return await feed.poll(copied, AbortSignal.timeout(copied ? ANSWER_MS : FIRST_READ_MS));
  } catch (error) {
    const isRefused =
      error instanceof ApiError &&
      REFUSALS.has(error.status) &&
      error.code !== 'unexpected_response';
    if (!copied || isRefused) throw error;
    onError(error);
    return undefined;
  }
}

export class Following<Value> implements LiveConfig<Value> {
  #value!: Value;
  readonly #keeper: Keeper;
  readonly #onError: OnError;
  readonly #stop = new AbortController();
  readonly #listeners = new Set<(value: Value) => void>();

  constructor(parts: KeeperParts) {
    this.#onError = parts.onError;
    this.#keeper = new Keeper({
      ...parts,
      onChange: (served) => {
        this.#value = parseFrozen(served.text);
        parts.onChange(served);
        for (const listener of [...this.#listeners]) shielded(() => listener(this.#value));
      },
    });
  }

  async start(sent: Served | undefined, copied: Served | undefined): Promise<Served> {
    await this.#keeper.start(sent, copied);
    return this.#keeper.current;
  }

  follow(feed: Feed): void {
    const keeper = this.#keeper;
    follow(
      feed,
      { current: () => keeper.newest, take: (next) => keeper.take(next), report: this.#onError },
      this.#stop.signal,
    );
  }

  get value(): Value {
    return this.#value;
  }

  get text(): string {
    return this.#keeper.current.text;
  }

  get id(): string {
    return this.#keeper.current.id;
  }

  get published(): boolean {
    return this.#keeper.current.published !== false;
  }

  get revision(): number {
    return this.#keeper.current.revision;
  }

  get masked(): readonly string[] {
    return labelsOf(masksIn(this.#keeper.current));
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

  readonly close = (): Promise<void> => this.end(true);

  /** @param isLeaving False after a failure, so that the reader counts as lost. */
  end(isLeaving: boolean): Promise<void> {
    this.#stop.abort();
    return this.#keeper.close(isLeaving);
  }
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
