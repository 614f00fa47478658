import { above, BOTTOM, below, TOP } from '../algebra/cut.js';
import { IntervalSet } from '../algebra/interval-set.js';
import type { PerlCondition } from './operators.js';
import { PerlVersion } from './version.js';

const { compare } = PerlVersion;

/**
 * What a list of conditions comes to: a minimum, a maximum and exclusions. It keeps the same
 * spellings, and refuses the same lists, as CPAN::Meta::Requirements.
 */
export class Limits {
  #minimum: PerlVersion | undefined;
  #maximum: PerlVersion | undefined;
  /** Set once only one version is left; the other fields no longer matter then. */
  #exact: PerlVersion | undefined;
  readonly #exclusions: PerlVersion[] = [];

  /** Narrows the limits, and tells whether the condition agrees with the earlier ones. */
  add({ operator, version }: PerlCondition): boolean {
    switch (operator) {
      case '==':
        return this.#pin(version);
      case '!=':
        return this.#exclude(version);
      case '>=':
        return this.#raiseMinimum(version);
      case '<=':
        return this.#lowerMaximum(version);
      case '>':
        return this.#raiseMinimum(version) && this.#exclude(version);
      case '<':
        return this.#lowerMaximum(version) && this.#exclude(version);
    }
  }

  toSet(): IntervalSet<PerlVersion> {
    const points = (versions: PerlVersion[]) =>
      IntervalSet.of(
        PerlVersion,
        versions.map((version) => ({ from: below(version), to: above(version) })),
      );
    if (this.#exact) return points([this.#exact]);
    const from = this.#minimum ? below(this.#minimum) : BOTTOM;
    const to = this.#maximum ? above(this.#maximum) : TOP;
    return IntervalSet.of(PerlVersion, [{ from, to }]).without(points(this.#exclusions));
  }

  /** The bounds, then the exclusions between them in the order they were given. */
  toConditions(): PerlCondition[] {
    if (this.#exact) return [{ operator: '==', version: this.#exact }];
    const minimum = this.#minimum;
    const maximum = this.#maximum;
    const conditions: PerlCondition[] = [];
    if (minimum) conditions.push({ operator: this.#bars(minimum) ? '>' : '>=', version: minimum });
    if (maximum) conditions.push({ operator: this.#bars(maximum) ? '<' : '<=', version: maximum });
    for (const version of this.#exclusions) {
      if (minimum && compare(version, minimum) <= 0) continue;
      if (maximum && compare(version, maximum) >= 0) continue;
      conditions.push({ operator: '!=', version });
    }
    return conditions;
  }

  #raiseMinimum(version: PerlVersion): boolean {
    if (this.#exact) return compare(this.#exact, version) >= 0;
    // Perl passes over a plain 0 unless it comes first.
    const isFirst = !this.#minimum && !this.#maximum && this.#exclusions.length === 0;
    if (version.raw === '0' && !isFirst) return true;
    if (this.#minimum && compare(version, this.#minimum) < 0) return true;
    this.#minimum = version;
    return this.#checkBounds();
  }

  #lowerMaximum(version: PerlVersion): boolean {
    if (this.#exact) return compare(this.#exact, version) <= 0;
    if (this.#maximum && compare(version, this.#maximum) > 0) return true;
    this.#maximum = version;
    return this.#checkBounds();
  }

  #checkBounds(): boolean {
    if (!this.#minimum || !this.#maximum) return true;
    const order = compare(this.#minimum, this.#maximum);
    return order === 0 ? this.#pin(this.#minimum) : order < 0;
  }

  #exclude(version: PerlVersion): boolean {
    this.#exclusions.push(version);
    return !this.#exact || compare(this.#exact, version) !== 0;
  }

  #pin(version: PerlVersion): boolean {
    if (this.#exact) return compare(this.#exact, version) === 0;
    this.#exact = version;
    if (this.#minimum && compare(version, this.#minimum) < 0) return false;
    if (this.#maximum && compare(version, this.#maximum) > 0) return false;
    return !this.#bars(version);
  }

  #bars(version: PerlVersion): boolean {
    return this.#exclusions.some((excluded) => compare(excluded, version) === 0);
  }
}
