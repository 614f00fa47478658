import { equal } from '../../json/equal.js';
import { type Measure, measureTask } from '../../json/measure.js';
import { type JsonValue, type Slot, Spelled } from '../../json/value.js';
import { isPauseDue, type Task } from '../../support/task.js';
import type { Site } from '../model/document.js';
import type { Tests } from './tests.js';

export const MOST_CASES = 100;
export const MOST_CASES_IN_OUTPUT = 2000;

/** In place of the index of a case, where none passes. */
export const NO_CASE = -1;

export interface Case {
  readonly tests: Tests;
  readonly value: JsonValue;
  /** The id of the document or overlay that has it. */
  readonly writer: string;
}

/** Where an expression was written. */
export interface Written {
  readonly writer: string;
  readonly site: Site;
}

/**
 * A value with cases. It is a leaf of the merged tree, and stays one in the output until a reader
 * asks. Its `text` is the same for values whose cases are chosen alike.
 */
export class Conditional extends Spelled implements Written {
  /** @param fallback What a reader gets if no case passes. With none, the key is absent. */
  private constructor(
    readonly cases: readonly Case[],
    readonly fallback: Slot,
    readonly writer: string,
    readonly site: Site,
    private readonly measured: Measure,
  ) {
    super(cases.map(({ tests }) => tests.key).join());
  }

  /** @param sizeOf For one who knows the sizes of the values already. */
  static *of(
    cases: readonly Case[],
    fallback: Slot,
    { writer, site }: Written,
    sizeOf: (value: JsonValue) => Task<Measure> = measureTask,
  ): Task<Conditional> {
    let bytes = 0;
    let nesting = 0;
    for (const value of valuesOf(cases, fallback)) {
      const size = yield* sizeOf(value);
      bytes += size.bytes;
      nesting = Math.max(nesting, size.nesting);
      if (isPauseDue()) yield;
    }
    for (const { tests } of cases) bytes += tests.key.length;
    // Counting itself as a level bounds how deep one can lie in another.
    return new Conditional(cases, fallback, writer, site, { bytes, nesting: nesting + 1 });
  }

  /** All that a reader can get. */
  get values(): JsonValue[] {
    return valuesOf(this.cases, this.fallback);
  }

  valueOfCase(index: number): Slot {
    return index === NO_CASE ? this.fallback : (this.cases[index] as Case).value;
  }

  /** The same tests with other values, in the order of `values`. */
  *withValues(
    values: readonly JsonValue[],
    sizeOf?: (value: JsonValue) => Task<Measure>,
  ): Task<Conditional> {
    if (this.values.every((value, index) => value === values[index])) return this;
    const cases = this.cases.map((each, index) => ({ ...each, value: values[index] as JsonValue }));
    return yield* Conditional.of(cases, values[cases.length], this, sizeOf);
  }

  /** What comes of laying it over an inherited value. It must be `isOpen`. */
  *over(inherited: JsonValue): Task<Conditional> {
    if (!(inherited instanceof Conditional))
      return yield* Conditional.of(this.cases, inherited, this);
    // Two parents can bring the same cases from a common ancestor.
    const cases = [...this.cases];
    for (const each of inherited.cases) {
      if (!this.cases.some((own) => isSameCase(own, each))) cases.push(each);
      if (isPauseDue()) yield;
    }
    return yield* Conditional.of(cases, inherited.fallback, this);
  }

  override measure(): Measure {
    return this.measured;
  }

  override isSameAs(other: Spelled): boolean {
    return (
      other instanceof Conditional &&
      this.text === other.text &&
      this.cases.every((each, index) => isSameCase(each, other.cases[index] as Case)) &&
      equal(this.fallback, other.fallback)
    );
  }
}

/** Whether a value has cases and nothing to fall back on, so that what lies beneath it shows through. */
export function isOpen(value: Slot): value is Conditional & { fallback: undefined } {
  return value instanceof Conditional && value.fallback === undefined;
}

/** All that a reader can get of a value, through cases inside cases. */
export function valuesIn(value: JsonValue): JsonValue[] {
  return value instanceof Conditional ? value.values.flatMap(valuesIn) : [value];
}

function valuesOf(cases: readonly Case[], fallback: Slot): JsonValue[] {
  const values = cases.map(({ value }) => value);
  return fallback === undefined ? values : [...values, fallback];
}

function isSameCase(a: Case, b: Case): boolean {
  return (
    a.tests.key === b.tests.key &&
    equal(a.tests.written, b.tests.written) &&
    equal(a.value, b.value)
  );
}
