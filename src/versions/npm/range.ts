import { cmp } from './comparing.js';
import { leavesAny, type ReadRange, readRange } from './read-range.js';
import { type Options, type OptionsLike, optionsOf } from './reading.js';
import { SemVer, tryFields, type VersionLike } from './semver.js';
import { parse } from './versions.js';
export type RangeLike = string | Range | Comparator;

const COMPARATOR = /^([<>]?=?)\s*(.*)$/s;

/** One bound, such as `>=1.2.3`, or with no text, none. */
export class Comparator {
  static readonly ANY: unique symbol = Symbol('SemVer ANY');
  readonly options: Options;
  readonly loose: boolean;
  readonly operator: '' | '<' | '<=' | '>' | '>=';
  readonly semver: SemVer | typeof Comparator.ANY;
  readonly value: string;

  /** @throws {TypeError} */
  constructor(comparator: string | Comparator, options?: OptionsLike) {
    this.options = optionsOf(options);
    this.loose = Boolean(this.options.loose);
    const [text = '', operator = '', version = ''] =
      COMPARATOR.exec(String(comparator).trim()) ?? [];
    const semver = text === '' ? Comparator.ANY : parse(version, this.loose);
    if (semver === null) throw new TypeError(`Invalid comparator: ${text}`);
    this.operator = operator === '=' ? '' : (operator as Comparator['operator']);
    this.semver = semver;
    this.value = semver instanceof SemVer ? this.operator + semver.version : '';
  }

  toString(): string {
    return this.value;
  }

  /** By order alone: the rule for pre-releases is a range's. */
  test(version: VersionLike | typeof Comparator.ANY): boolean {
    if (this.semver === Comparator.ANY || version === Comparator.ANY) return true;
    return (
      tryFields(version, this.options) !== undefined &&
      cmp(version, this.operator, this.semver, this.options)
    );
  }

  intersects(other: Comparator, options?: OptionsLike): boolean {
    if (!(other instanceof Comparator)) throw new TypeError('a Comparator is required');
    return leavesAny(
      requireRange(this, optionsOf(options)),
      'intersect',
      requireRange(other, optionsOf(options)),
    );
  }
}

export class Range {
  readonly options: Options;
  readonly loose: boolean;
  readonly includePrerelease: boolean;
  readonly raw: string;
  readonly #read: ReadRange;
  #set: Comparator[][] | undefined;

  /** @throws {TypeError} */
  constructor(range: RangeLike, options?: OptionsLike) {
    this.options = optionsOf(options);
    this.loose = Boolean(this.options.loose);
    this.includePrerelease = Boolean(this.options.includePrerelease);
    this.#read = requireRange(range, this.options);
    this.raw = (textOf(range) as string).trim().replace(/\s+/g, ' ');
  }

  /** For each alternative, its comparators. */
  get set(): Comparator[][] {
    this.#set ??= this.#read.alternatives.map((each) =>
      each.map((text) => new Comparator(text, this.options)),
    );
    return this.#set;
  }

  get range(): string {
    return this.#read.text;
  }

  format(): string {
    return this.range;
  }

  toString(): string {
    return this.range;
  }

  test(version: VersionLike): boolean {
    const fields = tryFields(version, this.options);
    return fields !== undefined && this.#read.contains(fields);
  }

  intersects(other: Range, _options?: OptionsLike): boolean {
    if (!(other instanceof Range)) throw new TypeError('a Range is required');
    return leavesAny(this.#read, 'intersect', other.#read);
  }
}

/** Also of an instance of node-semver's own classes. */
function textOf(range: unknown): unknown {
  return typeof range === 'string' ? range : (Object(range).raw ?? Object(range).value);
}

/** The options count, even over those that a `Range` was made with. */
export function tryRange(range: unknown, options: Options): ReadRange | undefined {
  const text = textOf(range);
  return typeof text === 'string' ? readRange(text, options) : undefined;
}

export function requireRange(range: unknown, options: Options): ReadRange {
  const read = tryRange(range, options);
  if (read) return read;
  throw new TypeError(`Invalid SemVer Range: ${String(textOf(range)).slice(0, 256)}`);
}
