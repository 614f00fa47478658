import { messageOf } from '../../support/text.js';
import type { Served } from './feed.js';
import type { LastGoodCopy } from './last-good-copy.js';
import type { Reporter } from './reporter.js';

/** One use of a value. */
export interface Turn {
  /** Whether it is refused if it fails. */
  readonly isOnTrial: boolean;
  /** At start-up, and on going back, nothing good is running. */
  readonly isUrgent: boolean;
  /** Aborted when another value takes its place. */
  readonly over: AbortSignal;
}

/** Whoever runs the values: the app itself, or a tool that runs a program. */
export interface Runner {
  /** Whether each new value is on trial, and not only those of a rollout that asks for that. */
  readonly triesAll?: boolean;
  /** Resolves once the value has settled, and rejects if it fails. */
  run(value: Served, turn: Turn): Promise<void>;
  /** A value on trial has failed. */
  onFailure?(error: unknown, value: Served, instead: Served | undefined): void;
  /** There is no other to go back to. Resolves to whether the one that failed has come good after all. */
  endure?(error: unknown, over: AbortSignal): Promise<boolean>;
}

export interface KeeperParts {
  readonly runner: Runner;
  readonly reporter: Reporter;
  readonly copy: LastGoodCopy;
  /** Throws if the app will not have a value. */
  validate(value: Served): unknown;
  /** What the store holds in place of a candidate. */
  storedFor(candidate: Served): Promise<Served | undefined>;
  onError(error: unknown): void;
  onChange(value: Served): void;
}

/** Decides which value is in use, which is the last good one, and what the server hears of them. */
export class Keeper {
  #current!: Served;
  /** What the server sent last. */
  #sent: Served | undefined;
  #good: Served | undefined;
  /** Why `sent` is refused, if it is. It is not tried again until another has been sent. */
  #refusal: string | undefined;
  #hasSettled = false;
  /** Whether the value in use has failed, with none to go back to. */
  #hasFailed = false;
  #turn = new AbortController();
  #isClosed = false;
  /** The copy from the last run, until a value proves good or that very one fails. */
  #copied: Served | undefined;

  constructor(private readonly parts: KeeperParts) {}

  get current(): Served {
    return this.#current;
  }

  get newest(): Served {
    return this.#sent ?? this.#current;
  }

  /** Needs at least one of the two. Throws if the app will have no value that can be found. */
  async start(sent: Served | undefined, copied: Served | undefined): Promise<void> {
    const { reporter, copy, validate, storedFor, onError } = this.parts;
    this.#sent = sent;
    this.#copied = copied;
    let first = sent;
    try {
      if (sent && sent.text !== copied?.text) await validate(sent);
    } catch (error) {
      onError(error);
      await this.#refuse(messageOf(error));
      first = copied ? undefined : await storedFor(sent as Served);
      if (!copied && !first) {
        reporter.forget();
        throw error;
      }
    }
    if (!first) this.#good = copied;
    this.#use(first ?? (copied as Served), true);
    await copy.saved();
  }

  /**
   * Whatever was said of a value is said again, since the server may have restarted, or its rollout started over.
   *
   * @param unwanted Aborted on closing, and once the context that it is for has been replaced.
   */
  async take(next: Served, unwanted: AbortSignal): Promise<void> {
    const { reporter, validate, storedFor, onError } = this.parts;
    if (unwanted.aborted) return;
    const isAgain = next.text === this.#sent?.text && next.context === this.#sent.context;
    this.#sent = next;
    if (isAgain && this.#refusal !== undefined) return void this.#refuse(this.#refusal);
    this.#refusal = undefined;
    if (!isAgain) reporter.forget();
    if (next.text === this.#current.text && !this.#hasFailed) return this.#restate(next);

    try {
      await validate(next);
    } catch (error) {
      onError(error);
      if (unwanted.aborted) return;
      this.#refuse(messageOf(error));
      // What was good for another context is not for this one.
      const stored = next.context === this.#current.context ? undefined : await storedFor(next);
      if (stored && !unwanted.aborted) this.#use(stored, true);
      return;
    }
    if (!unwanted.aborted) this.#use(next, false);
  }

  /** @param isLeaving False if its program has failed, which the server is not to take for an orderly stop. */
  async close(isLeaving: boolean): Promise<void> {
    const { reporter, copy } = this.parts;
    const last = isLeaving && !this.#isClosed ? this.#sent : undefined;
    this.#isClosed = true;
    this.#turn.abort();
    await Promise.all([reporter.close(last), this.#good && copy.save(this.#good)]);
  }

  /** The value in use has come again, perhaps at a later revision or of another version. */
  #restate(next: Served): void {
    const { id, text } = this.#current;
    this.#current = next;
    if (text === this.#good?.text) this.#keep();
    if (this.#hasSettled) this.parts.reporter.say(next, 'applied');
    if (next.id !== id) this.parts.onChange(next);
  }

  #use(value: Served, isUrgent: boolean): void {
    const { runner, onChange } = this.parts;
    this.#turn.abort();
    this.#turn = new AbortController();
    const over = this.#turn.signal;
    const isOnTrial = value.text !== this.#good?.text && Boolean(runner.triesAll || value.trial);
    this.#current = value;
    this.#hasSettled = false;
    this.#hasFailed = false;
    if (!isOnTrial) this.#keep();
    runner.run(value, { isOnTrial, isUrgent, over }).then(
      () => over.aborted || this.#settle(),
      (error: unknown) => {
        // One that is not on trial stays, neither refused nor applied.
        if (isOnTrial && !over.aborted) this.#goBack(error, over);
      },
    );
    onChange(value);
  }

  #settle(): void {
    this.#hasSettled = true;
    this.#hasFailed = false;
    this.#keep();
    if (this.#sent?.text !== this.#current.text) return;
    this.#refusal = undefined;
    this.parts.reporter.say(this.#sent, 'applied');
  }

  #keep(): void {
    this.#good = this.#current;
    this.#copied = undefined;
    this.parts.copy.save(this.#current);
  }

  async #goBack(error: unknown, over: AbortSignal): Promise<void> {
    const { runner, storedFor } = this.parts;
    const failed = this.#current;
    if (this.#sent?.text === failed.text) this.#refuse(messageOf(error));
    if (this.#copied?.text === failed.text) this.#copied = undefined;
    const stored = this.#good ? undefined : await storedFor(failed);
    if (over.aborted) return;
    if (!stored) this.#good ??= this.#copied;
    const instead = stored ?? this.#good;
    runner.onFailure?.(error, failed, instead);
    if (instead) return this.#use(instead, true);
    this.#hasFailed = true;
    if ((await runner.endure?.(error, over)) && !over.aborted) this.#settle();
  }

  #refuse(reason: string): Promise<void> {
    this.#refusal = reason;
    return this.parts.reporter.say(this.#sent as Served, 'refused', reason);
  }
}
