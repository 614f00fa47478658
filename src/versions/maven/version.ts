import type { Order, Ordering } from '../algebra/order.js';
import { NO_IDENTIFIERS } from '../identifiers.js';
import type { Version } from '../version.js';
import { compareTokens, marksPrerelease, type Token, tokensKey } from './tokens.js';

/**
 * A Maven version. It prints as it was written.
 *
 * @example
 * maven.parse('1.0-SNAPSHOT').isPrerelease; // true
 */
export class MavenVersion implements Version {
  /** Whether it has one of the qualifiers alpha, beta, milestone, rc and snapshot. */
  readonly isPrerelease: boolean;
  /** Always empty: to Maven, `+build` is a qualifier like any other. */
  readonly build: readonly string[] = NO_IDENTIFIERS;
  readonly #tokens: readonly Token[];

  /** Trusts its arguments: the tokens are those of the text, without trailing padding. */
  constructor(
    private readonly text: string,
    tokens: readonly Token[],
  ) {
    this.#tokens = tokens;
    this.isPrerelease = tokens.some(marksPrerelease);
    Object.freeze(this);
  }

  /** @internal */
  static compare(a: MavenVersion, b: MavenVersion): Ordering {
    return compareTokens(a.#tokens, b.#tokens);
  }

  toString(): string {
    return this.text;
  }

  toJSON(): string {
    return this.text;
  }

  /** Makes `a < b` follow the order. */
  [Symbol.toPrimitive](hint: string): string {
    return hint === 'number' ? tokensKey(this.#tokens) : this.text;
  }
}

export const mavenOrder: Order<MavenVersion> = { compare: MavenVersion.compare };
