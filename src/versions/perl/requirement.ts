import { toVersion } from '../dialect.js';
import { VersionError } from '../errors.js';
import { VersionRange } from '../range.js';
import { parseConjunction } from './conditions.js';
import { dialect } from './dialect.js';
import {
  OPERATORS,
  type PerlOperator,
  type PrintablePerlCondition,
  printable,
} from './operators.js';
import type { PerlVersion, PerlVersionRecord } from './version.js';

/** Text, a range that needs no `||`, or conditions that must all hold. */
export type PerlRequirementSource =
  | string
  | VersionRange<PerlVersion>
  | readonly { readonly operator: PerlOperator; readonly version: string | PerlVersion }[];

/** A condition field by field, under the keys that the Go port writes. */
export interface PerlConditionRecord {
  /** Empty for a version written alone. */
  readonly range_type: PerlOperator | '';
  readonly version: PerlVersionRecord;
}

/**
 * A CPAN::Meta::Spec range that keeps its conditions as they were written. It never has `||`, so
 * CPAN's tools can read whatever it prints.
 *
 * @example
 * const requirement = perl.requirement('1.2, != 1.5');
 * requirement.toURLString(); // '>=1.2,!=1.5'
 * requirement.range.isSubsetOf('> 1'); // true
 */
export class PerlRequirement {
  readonly conditions: readonly PrintablePerlCondition[];
  /** The same versions as a set. */
  readonly range: VersionRange<PerlVersion>;

  constructor(source: PerlRequirementSource) {
    const text = toText(source);
    this.conditions = Object.freeze(parseConjunction(text).map(printable));
    this.range = VersionRange.from(dialect, text);
    Object.freeze(this);
  }

  contains(version: string | PerlVersion): boolean {
    return this.range.contains(version);
  }

  /** @example perl.requirement('1.2 , < 2').toString(); // '1.2, <2' */
  toString(): string {
    return this.conditions.join(', ');
  }

  /**
   * With every operator and no spaces, for a query parameter. It is not yet percent-encoded.
   *
   * @example perl.requirement('1.2, < 2').toURLString(); // '>=1.2,<2'
   */
  toURLString(): string {
    return this.conditions.map((condition) => condition.toURLString()).join(',');
  }

  toJSON(): string {
    return this.toString();
  }

  /** The form that `perl.requirementFromRecords` reads. */
  toRecords(): PerlConditionRecord[] {
    return this.conditions.map(({ operator, version, isBare }) => ({
      range_type: isBare ? '' : operator,
      version: version.toRecord(),
    }));
  }
}

function toText(source: PerlRequirementSource): string {
  if (typeof source === 'string') return source;
  if (!isList(source)) return VersionRange.from(dialect, source).toString();
  const texts = source.map(
    (condition, index) =>
      toOperator(condition?.operator, index) + toVersion(dialect, condition.version).toJSON(),
  );
  return texts.join(', ');
}

/** `Array.isArray` does not narrow a readonly array. */
function isList(value: unknown): value is readonly unknown[] {
  return Array.isArray(value);
}

export function toOperator(value: unknown, index: number): PerlOperator {
  const operator = OPERATORS.find((each) => each === value);
  if (operator !== undefined) return operator;
  const message = `Invalid range: the operator at index ${index} must be one of ${OPERATORS.join(' ')}`;
  throw new VersionError(message, 'invalid_range');
}
