import { createScheme, type Scheme } from '../scheme.js';
import { dialect } from './dialect.js';
import {
  requirementFromJSON,
  requirementFromRecords,
  versionFromJSON,
  versionFromJSONOrUndef,
  versionFromRecord,
} from './json.js';
import { parseDeclared, parseStrict } from './parse-version.js';
import { patterns } from './patterns.js';
import { PerlRequirement, type PerlRequirementSource } from './requirement.js';
import { type PerlVersion, UNDEF } from './version.js';

type Input = string | PerlVersion;

/** What every scheme offers, with `parse` as the lax form, and what only Perl has. */
export interface PerlScheme extends Scheme<PerlVersion> {
  /** The missing version, which equals 0. */
  readonly undef: PerlVersion;
  /** The grammars that version.pm publishes. Each matches a whole text. */
  readonly patterns: typeof patterns;

  /**
   * Reads only the forms that `isStrict` accepts.
   *
   * @example perl.parseStrict('v1.2.3').parts; // [1, 2, 3]
   */
  parseStrict(version: Input): PerlVersion;

  /**
   * Reads a version as dotted, even with one dot.
   *
   * @example perl.declare('1.2').normal(); // 'v1.2.0'
   */
  declare(version: Input): PerlVersion;

  /**
   * Whether the text matches `patterns.lax`. As in Perl, that is not quite what `parse` accepts:
   * ask `isValid` for that.
   *
   * @example perl.isLax('1_0'); // true, though it does not parse
   */
  isLax(text: unknown): boolean;

  /** The Go port's name for `isLax`. */
  looksValid(text: unknown): boolean;

  /**
   * Whether the text matches `patterns.strict`.
   *
   * @example perl.isStrict('v1.2'); // false
   */
  isStrict(text: unknown): boolean;

  /** @example perl.equals('1.5', 'v1.500.0'); // true */
  equals(a: Input, b: Input): boolean;
  notEquals(a: Input, b: Input): boolean;
  /** @example perl.lessThan('1.10', '1.9'); // true */
  lessThan(a: Input, b: Input): boolean;
  lessThanOrEqual(a: Input, b: Input): boolean;
  greaterThan(a: Input, b: Input): boolean;
  greaterThanOrEqual(a: Input, b: Input): boolean;

  /**
   * Whether the candidate will do where the target is asked for: it is the same or later.
   *
   * @example perl.compatibleWith('v5.36', '5.034'); // true
   */
  compatibleWith(candidate: Input, target: Input): boolean;

  /**
   * Reads or builds a CPAN range that keeps its conditions as given.
   *
   * @example perl.requirement([{ operator: '<', version: '2' }]).contains('1.9'); // true
   */
  requirement(source: PerlRequirementSource): PerlRequirement;

  /**
   * Reads the JSON text of a string or a number. A number keeps its spelling.
   *
   * @example perl.fromJSON('1.10').raw; // '1.10'
   */
  fromJSON(json: string): PerlVersion;

  /**
   * As `fromJSON`, but never fails: what is no version becomes undef, and stays in `raw`.
   *
   * @example perl.fromJSONOrUndef('"1.2-TRIAL"').isUndef; // true
   */
  fromJSONOrUndef(json: string): PerlVersion;

  /** Reads what `version.toRecord()` gives. */
  fromRecord(record: unknown): PerlVersion;

  /**
   * Reads the JSON text of a string or a number as a requirement.
   *
   * @example perl.requirementFromJSON('">= 1.2"').contains('1.3'); // true
   */
  requirementFromJSON(json: string): PerlRequirement;

  /** Reads what `requirement.toRecords()` gives. */
  requirementFromRecords(records: unknown): PerlRequirement;
}

const scheme = createScheme(dialect);
const { compare } = scheme;

const toText = (version: Input) =>
  typeof version === 'string' ? version : scheme.parse(version).toJSON();
const matches = (pattern: RegExp) => (text: unknown) =>
  typeof text === 'string' && pattern.test(text);

/**
 * Perl's version.pm, with the ranges of CPAN::Meta::Spec.
 *
 * @example
 * import { perl } from 'stemma/versions';
 *
 * perl.compare('1.002003', 'v1.2.3'); // 0
 * perl.satisfies('1.6', '>= 1.2, != 1.5, < 2.0'); // true
 */
export const perl: PerlScheme = Object.freeze({
  ...scheme,
  undef: UNDEF,
  patterns,

  parseStrict: (version) => parseStrict(toText(version)),
  declare: (version) => parseDeclared(toText(version)),
  isLax: matches(patterns.lax),
  looksValid: matches(patterns.lax),
  isStrict: matches(patterns.strict),

  equals: (a, b) => compare(a, b) === 0,
  notEquals: (a, b) => compare(a, b) !== 0,
  lessThan: (a, b) => compare(a, b) < 0,
  lessThanOrEqual: (a, b) => compare(a, b) <= 0,
  greaterThan: (a, b) => compare(a, b) > 0,
  greaterThanOrEqual: (a, b) => compare(a, b) >= 0,
  compatibleWith: (candidate, target) => compare(candidate, target) >= 0,

  requirement: (source) => new PerlRequirement(source),
  fromJSON: versionFromJSON,
  fromJSONOrUndef: versionFromJSONOrUndef,
  fromRecord: versionFromRecord,
  requirementFromJSON,
  requirementFromRecords,
} satisfies PerlScheme);
