import type { GivenContext } from '../../core/conditions/context.js';
import type { Match } from '../../wire/names.js';

// What apps see of the live client. The package stemma-client has these types, so they import next to nothing.

/** For a token that changes, a function that gives the present one. It is called for each request. */
export type TokenSource = string | (() => string | Promise<string>);

export interface ConnectOptions {
  readonly url: string;
  /** Such as `ios/^2.0.0`, or `ios@prod/^2.0.0`. */
  readonly reference: string;
  /** `floor` reads the reference's selector as the app's own version. */
  readonly match?: Match;
  readonly token?: TokenSource;
  /** A lasting name of this app or device. With one, it is listed, reports, and takes part in rollouts by percentage. */
  readonly reader?: string;
  /** In place of `reader`, for public reads: a number from 0 to 99 that the app has drawn once, and keeps. */
  readonly bucket?: number;
  /** What conditions test, such as `{ country: 'DE' }`: declared attributes and, in place of the selected one, `version`. */
  readonly context?: GivenContext;
  /** After running a value for this long, it reports it as applied; 10,000 by default. */
  readonly settleMs?: number;
  /** Whether to ask for the values of secrets. By default it does in Node, and not in a browser. */
  readonly reveal?: boolean;

  /** Where to keep the last good copy: a file, or in a browser a key in `localStorage`. */
  readonly cacheFile?: string;
  /** Told whenever the value may be stale, secrets stay masked, or the copy cannot be saved. The client carries on. */
  readonly onError?: (error: unknown) => void;
}

export interface Validating<Value> {
  /** Throws, or rejects, to refuse a value. The last good one stays, and a rollout hears of it. */
  readonly validate?: (value: Value, text: string) => unknown;
}

/** An output that keeps itself up to date. */
export interface LiveConfig<Value = Record<string, unknown>> {
  /** As `JSON.parse` gives it, so integers beyond 2^53 are rounded. Frozen. */
  readonly value: Value;
  /** The same as JSON text, with every number exact. */
  readonly text: string;
  /** The version that the reference selects, as `platform/version` or `platform@environment/version`. */
  readonly id: string;
  /** False if that version is only listed. It has no document yet, and reads as `{}`. */
  readonly published: boolean;
  /** A revision at which the store held this value. */
  readonly revision: number;
  /** The secrets that this value has only a mask for, such as `core.db-password`. */
  readonly masked: readonly string[];
  /** The value at a JSON Pointer such as `/api/timeoutMs`, or `undefined`. */
  get<Pointer extends string>(pointer: Pointer): ValueAt<Value, Pointer>;
  /** With a fallback for when there is none. A `null` is a value. */
  get<Pointer extends string, Fallback>(
    pointer: Pointer,
    fallback: Fallback,
  ): OrElse<ValueAt<Value, Pointer>, Fallback>;
  /** Calls back when the output or the selected version changes. Gives a function that stops that. */
  onChange(listener: (value: Value) => void): () => void;
  /**
   * Replaces the whole context, and connects again. Resolves to whether `value` is now that of this
   * context. If not, `onError` is told why, the value stays, and the client goes on trying.
   */
  setContext(context: GivenContext): Promise<boolean>;
  /** Resolves once the last good copy is saved and, with a `reader`, the server has been told. */
  close(): Promise<void>;
}

type Member<Value, Key extends string> = Value extends readonly (infer Item)[]
  ? Item | undefined
  : Value extends null | undefined
    ? undefined
    : Key extends keyof Value
      ? string extends keyof Value
        ? Value[Key] | undefined
        : Value[Key]
      : unknown;

/** The type at a JSON Pointer, or `unknown` where `Value` does not say. */
export type ValueAt<Value, Pointer extends string> = Pointer extends ''
  ? Value
  : Pointer extends `/${infer Key}/${infer Rest}`
    ? ValueAt<Member<Value, Key>, `/${Rest}`>
    : Pointer extends `/${infer Key}`
      ? Member<Value, Key>
      : unknown;

/** Where nothing else is known, the fallback says what to expect. */
type OrElse<Found, Fallback> = unknown extends Found
  ? Widened<Fallback>
  : Exclude<Found, undefined> | Fallback;
type Widened<Value> = Value extends string
  ? string
  : Value extends number
    ? number
    : Value extends boolean
      ? boolean
      : Value;
