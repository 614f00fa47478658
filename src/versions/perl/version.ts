import type { Ordering } from '../algebra/order.js';
import { NO_IDENTIFIERS } from '../identifiers.js';
import { numeralKey } from '../order-key.js';
import type { Version } from '../version.js';

/** A version field by field, under the keys that the Go port writes. */
export interface PerlVersionRecord {
  readonly original: string;
  readonly alpha: boolean;
  readonly qv: boolean;
  readonly Version: readonly number[];
}

interface Form {
  readonly isAlpha?: boolean;
  readonly isQv?: boolean;
  readonly isUndef?: boolean;
}

/**
 * A version as Perl's version.pm reads it: decimal (`1.002003`) or dotted (`v1.2.3`).
 *
 * @example
 * const { parts, isAlpha, isQv } = perl.parse('1.02_03'); // [1, 20, 300], true, false
 */
export class PerlVersion implements Version {
  /** The text as it was written, without leading whitespace. */
  readonly raw: string;
  /** The numbers that are compared. A decimal fraction gives one for every three digits. */
  readonly parts: readonly number[];
  /** Whether an underscore marks it as a developer release. That has no part in the order. */
  readonly isAlpha: boolean;
  /** Whether it is dotted: it has a leading `v` or several dots, or was declared. */
  readonly isQv: boolean;
  /** Whether it stands for a missing version, which counts as 0. */
  readonly isUndef: boolean;
  /** The number of parts before any trailing zeros. */
  readonly #significant: number;

  /** Trusts its arguments, and takes over `parts`. */
  constructor(raw: string, parts: number[], form: Form) {
    this.raw = raw;
    this.parts = Object.freeze(parts);
    this.isAlpha = form.isAlpha ?? false;
    this.isQv = form.isQv ?? false;
    this.isUndef = form.isUndef ?? false;
    this.#significant = parts.findLastIndex((part) => part !== 0) + 1;
    Object.freeze(this);
  }

  /** Part by part, as if padded with zeros. It costs no more than the shorter version's length. */
  static compare(a: PerlVersion, b: PerlVersion): Ordering {
    const shared = Math.min(a.#significant, b.#significant);
    for (let index = 0; index < shared; index++) {
      const difference = (a.parts[index] as number) - (b.parts[index] as number);
      if (difference !== 0) return difference < 0 ? -1 : 1;
    }
    if (a.#significant === b.#significant) return 0;
    return a.#significant < b.#significant ? -1 : 1;
  }

  get isPrerelease(): boolean {
    return this.isAlpha;
  }

  get build(): readonly string[] {
    return NO_IDENTIFIERS;
  }

  /**
   * The dotted form, with at least three parts.
   *
   * @example perl.parse('1.2').normal(); // 'v1.200.0'
   */
  normal(): string {
    return `v${this.parts.join('.')}${'.0'.repeat(Math.max(0, 3 - this.parts.length))}`;
  }

  /**
   * The decimal form, as text so that no digit is lost. As in Perl, it is a different version
   * when a part after the first is above 999.
   *
   * @example perl.parse('v1.2.3').numify(); // '1.002003'
   */
  numify(): string {
    const fraction = this.parts.slice(1).map((part) => String(part).padStart(3, '0'));
    return `${this.parts[0]}.${fraction.join('') || '000'}`;
  }

  /**
   * What Perl prints: `raw`, or `0` for undef.
   *
   * @example perl.parse('1.20').stringify(); // '1.20'
   */
  stringify(): string {
    return this.isUndef ? '0' : this.raw;
  }

  /** Text that parses to an equal version with the same text. */
  toString(): string {
    const text = this.stringify();
    // Perl prints a declared `.1` as `v.1`, which it cannot read.
    return text.startsWith('v.') ? `v0${text.slice(1)}` : text;
  }

  /** Makes `a < b` follow the order. It is the decimal form at a fixed width, so `Number` reads it too. */
  [Symbol.toPrimitive](hint: string): string {
    if (hint !== 'number') return this.toString();
    const [whole = 0, ...rest] = this.parts.slice(0, this.#significant);
    const fraction = rest.map((part) =>
      part > 999 ? `999~${numeralKey(part)}` : String(part).padStart(3, '0'),
    );
    return `${String(whole).padStart(16, '0')}.${fraction.join('')}`;
  }

  /** As `toString()`, except that undef stays `undef`. */
  toJSON(): string {
    return this.isUndef ? 'undef' : this.toString();
  }

  /**
   * The form that `perl.fromRecord` reads.
   *
   * @example
   * perl.parse('1.2').toRecord(); // { original: '1.2', alpha: false, qv: false, Version: [1, 200] }
   */
  toRecord(): PerlVersionRecord {
    return { original: this.toJSON(), alpha: this.isAlpha, qv: this.isQv, Version: this.parts };
  }
}

/** A missing version, which remembers what stood in its place. */
export function undefFrom(raw: string): PerlVersion {
  return new PerlVersion(raw, [0], { isUndef: true });
}

export const UNDEF = undefFrom('undef');
