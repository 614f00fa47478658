import type { GivenContext } from '../../core/conditions/context.js';
import { isReader } from '../../core/model/names.js';
import { parsePointer } from '../../json/pointer.js';
import { pause } from '../../support/pause.js';
import { quote } from '../../support/text.js';
import type { ReadQuery } from '../../wire/documents.js';
import { MAX_READER_LENGTH, PUBLIC_BUCKETS } from '../../wire/names.js';
import { ApiError, askFor, Http } from '../http.js';
import { describeMasks, labelsOf, masksIn } from '../masks.js';
import { Feed, keyOfContext, type Served } from './feed.js';
import { ANSWER_MS, type Follower, follow, pollOnce } from './follow.js';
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
  const query = { match, reader, bucket, instance, reveal };
  const feed = new Feed(http, reference, query, keyOfContext(options.context), onError);
  const asker = reader ?? bucket;
  const subject = match ? `${reference} ${match}` : reference;
  const copy = new LastGoodCopy(
    cacheFile ? shelfAt(cacheFile) : undefined,
    subject,
    typeof token === 'function' && cacheFile ? await holderOf(token) : String(token),
    asker,
    onError,
  );

  async function storedFor(candidate: Served): Promise<Served | undefined> {
    const { proposal, revision, text, context } = candidate;
    if (proposal === undefined) return undefined;
    async function read(how: Pick<ReadQuery, 'at' | 'reader' | 'bucket'>) {
      const stored = await new Feed(http, reference, { match, ...how, reveal }, context, onError)
        .poll(undefined, AbortSignal.timeout(FIRST_READ_MS))
        .catch(() => undefined);
      if (!stored || stored.text === text) return undefined;
      // The past is never revealed, and a mask is no password to go back to.
      if (reveal && how.at !== undefined && hasMoreMasks(stored, candidate)) return undefined;
      return (await isValid(stored)) ? stored : undefined;
    }
    const nameless = await read({});
    if (nameless && !(nameless.hasCases && asker !== undefined)) return nameless;
    // A stage can cover reads with no name too, and those miss this reader's cases. A read at a revision does neither.
    return (await read({ at: revision, reader, bucket })) ?? nameless;
  }

  function warnOfMasks(value: Served): void {
    const masks = reveal ? masksIn(value) : [];
    if (masks.length === 0) return;
    const error = new ApiError(0, 'masked', describeMasks(value.id, masks));
    // Otherwise the app would learn of it only from a login that fails.
    if (options.onError) onError(error);
    else console.warn(`stemma: ${error.message}`);
  }

  const loaded = await copy.load(feed.context);
  // One that has not asked for values may print what it gets.
  const isAllowed = reveal || loaded?.masked === undefined;
  const copied = loaded && isAllowed && (await isValid(loaded)) ? loaded : undefined;
  const config = new Following<Value>(feed, {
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
  if (!once) config.follow();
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
  if (options?.context !== undefined) checkContext(options.context);
  const examples = { url: 'http://localhost:3000', reference: 'ios/^2.0.0' };
  for (const name of ['url', 'reference'] as const) {
    if (typeof options?.[name] === 'string') continue;
    const message = `connect needs the option "${name}", a string such as "${examples[name]}"`;
    throw new ApiError(0, 'invalid_request', message);
  }
}

function checkContext(context: unknown): void {
  if (typeof context === 'object' && context !== null && !Array.isArray(context)) return;
  throw new ApiError(0, 'invalid_request', 'a context must be an object, such as {country: "DE"}');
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
  /** Ends the requests of the present context. */
  #stop = new AbortController();
  #isClosed = false;
  /** The first read of that context. */
  #firstRead: Promise<unknown> | undefined;
  readonly #listeners = new Set<(value: Value) => void>();

  constructor(
    private readonly feed: Feed,
    parts: KeeperParts,
  ) {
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

  follow(stop: AbortSignal = this.#stop.signal): void {
    follow(this.feed, this.#followerUntil(stop), stop);
  }

  #followerUntil(stop: AbortSignal): Follower {
    const keeper = this.#keeper;
    return {
      current: () => keeper.newest,
      take: (next) => keeper.take(next, stop),
      report: this.#onError,
    };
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

  readonly setContext = async (context: GivenContext): Promise<boolean> => {
    checkContext(context);
    const key = keyOfContext(context);
    if (key !== this.feed.context && !this.#isClosed) {
      this.#stop.abort();
      this.#stop = new AbortController();
      const stop = this.#stop.signal;
      this.feed.context = key;
      this.#firstRead = pollOnce(this.feed, this.#followerUntil(stop), stop).then(() =>
        this.follow(stop),
      );
    }
    await this.#firstRead;
    return this.#keeper.current.context === key;
  };

  readonly close = (): Promise<void> => this.end(true);

  /** @param isLeaving False after a failure, so that the reader counts as lost. */
  end(isLeaving: boolean): Promise<void> {
    this.#isClosed = true;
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
