// The parts of a version as callers give them, checked, and as they get them back.

import { describe, VersionError } from '../errors.js';
import { type Identifier, NO_IDENTIFIERS } from '../identifiers.js';
import { isNumeral, type Numeral, toNumeral } from '../numeral.js';
import { Scanner } from '../scanner.js';
import { type Fields, readBuildIdentifiers, readPrereleaseIdentifiers } from './grammar.js';

/** A whole number, or its digits. */
export type NumberLike = Numeral | string;

/** A pre-release or a build: `'rc.1'`, `['rc', 1]`, `7`, or the text as UTF-8. `null`, `''` and `[]` mean none. */
export type LabelLike = Identifier | readonly Identifier[] | Uint8Array | null;

export interface SemVerParts {
  readonly major: NumberLike;
  readonly minor?: NumberLike | undefined;
  readonly patch?: NumberLike | undefined;
  readonly prerelease?: LabelLike | undefined;
  readonly build?: LabelLike | undefined;
}

export type SemVerTuple = readonly [
  major: Numeral,
  minor: Numeral,
  patch: Numeral,
  prerelease: string | null,
  build: string | null,
];

export interface SemVerObject {
  readonly major: Numeral;
  readonly minor: Numeral;
  readonly patch: Numeral;
  readonly prerelease: string | null;
  readonly build: string | null;
}

export const PART_NAMES: readonly string[] = ['major', 'minor', 'patch', 'prerelease', 'build'];

export function noSuchPart(name: unknown, known: readonly string[]): VersionError {
  return new VersionError(
    `Unknown part ${describe(name)}: use ${known.join(', ')}`,
    'no_such_part',
  );
}

export function checkPartNames(parts: object): void {
  const unknown = Object.keys(parts).find((name) => !PART_NAMES.includes(name));
  if (unknown !== undefined) throw noSuchPart(unknown, PART_NAMES);
}

export function toFields(
  major: unknown,
  minor: unknown = 0,
  patch: unknown = 0,
  prerelease: LabelLike = null,
  build: LabelLike = null,
): Fields {
  return {
    major: toNumber(major, 'major'),
    minor: toNumber(minor, 'minor'),
    patch: toNumber(patch, 'patch'),
    prerelease: toPrerelease(prerelease),
    build: readLabel(build, 'build', readBuildIdentifiers),
  };
}

function toNumber(value: unknown, part: string): Numeral {
  // Adding 0 turns -0 into 0.
  if (isNumeral(value)) return typeof value === 'number' ? value + 0 : value;
  const digits = typeof value === 'string' || typeof value === 'bigint' ? String(value) : '';
  if (/^\d+$/.test(digits)) return toNumeral(digits);
  const isRounded = typeof value === 'number' && value > Number.MAX_SAFE_INTEGER;
  const expected = isRounded ? 'a bigint or digits, as it is too large' : 'a whole number from 0';
  const found = describe(typeof value === 'bigint' ? digits : value);
  throw new VersionError(`Invalid ${part}: expected ${expected}, found ${found}`, 'not_numeric');
}

export function toPrerelease(label: LabelLike): readonly Identifier[] {
  return readLabel(label, 'pre-release', readPrereleaseIdentifiers);
}

function readLabel<T>(
  label: LabelLike,
  part: string,
  readIdentifiers: (scanner: Scanner) => readonly T[],
): readonly T[] {
  if (label instanceof Uint8Array)
    return readLabel(new TextDecoder().decode(label), part, readIdentifiers);
  if (label === null || label === '') return NO_IDENTIFIERS;
  const items: readonly unknown[] = Array.isArray(label) ? label : [label];
  if (items.length === 0) return NO_IDENTIFIERS;

  const pieces = Array.from(items, (item) =>
    typeof item === 'string' ? item : toNumber(item, part),
  );
  const scanner = new Scanner(pieces.join('.'), 'version');
  const identifiers = readIdentifiers(scanner);
  if (!scanner.atEnd) scanner.expected(`the end of the ${part}`);
  return identifiers;
}

/** The parts that are set, of those that Python's `tuple[start:stop:step]` picks. */
export function sliceParts(
  tuple: SemVerTuple,
  start: number | undefined,
  stop: number | undefined,
  step: number,
): (Numeral | string)[] {
  if (![start ?? 0, stop ?? 0].every(isNumeral) || !Number.isInteger(step) || step === 0) {
    const rule = 'positions are whole numbers from 0, and a step is an integer other than 0';
    throw new VersionError(`Invalid index or slice: ${rule}`, 'no_such_part');
  }
  const span =
    step > 0
      ? tuple.slice(start, stop)
      : tuple.slice((stop ?? -1) + 1, (start ?? tuple.length) + 1).reverse();
  const parts = span.filter((_, index) => index % step === 0).filter((part) => part !== null);
  if (parts.length === 0) throw new VersionError('No part is set at that position', 'no_such_part');
  return parts;
}
