// Which case of each conditional value a reader gets. A read does this before it looks into the cache,
// so each test is made once for a version or a country, and not once for a read.

import { SharedValues } from '../../support/shared-values.js';
import { detached } from '../../support/text.js';
import { type Conditional, NO_CASE } from './conditional.js';
import { type Context, READER, VERSION } from './context.js';
import { spellingOf, type Test, type Tests } from './tests.js';

/** The tests of one value's cases, in order. Values with the same share one. */
export interface TestList {
  /** The `text` of those values. */
  readonly key: string;
  readonly cases: readonly Tests[];
}

/** Gives the index of the case that wins, or `NO_CASE`. */
export type Winners = (list: TestList['key']) => number;

export interface Choice {
  /** The same for readers of one output who get the same cases. */
  readonly key: string;
  readonly winnerOf: Winners;
}

/** One bit for each case of an output. */
type Bits = Uint32Array;

const BITS_PER_WORD = 32;
/** For one subject of one chooser. */
const MOST_REMEMBERED = 2048;
/** No read can give an empty text, so it stands for all that no test names. */
const UNNAMED = '';

const choosers = new SharedValues<Chooser>();

export function testListOf({ text, cases }: Conditional): TestList {
  return { key: text, cases: cases.map(({ tests }) => tests) };
}

export class Chooser {
  readonly #slots = new Map<string, number>();
  readonly #subjects = new Map<string, Subject>();
  /** By the number of a case among all. */
  readonly #percents: Tests['percent'][] = [];
  /** For each list, the number that follows that of its last case. */
  readonly #ends: number[] = [];
  readonly #failed: Bits;
  readonly #winners: number[] = [];

  /** @param lists Each once. */
  static of(lists: readonly TestList[]): Chooser {
    return choosers.get(lists.map(({ key }) => key).join('\n'), () => new Chooser(lists));
  }

  private constructor(private readonly lists: readonly TestList[]) {
    for (const { key, cases } of lists) {
      this.#slots.set(key, this.#ends.length);
      for (const { all, percent } of cases) {
        for (const test of all) {
          const subject = this.#subjects.get(test.subject) ?? new Subject(test.subject);
          this.#subjects.set(test.subject, subject);
          subject.add(test, this.#percents.length);
        }
        this.#percents.push(percent);
      }
      this.#ends.push(this.#percents.length);
    }
    this.#failed = new Uint32Array(Math.ceil(this.#percents.length / BITS_PER_WORD));
  }

  listOf(key: TestList['key']): TestList {
    return this.lists[this.#slots.get(key) as number] as TestList;
  }

  choose(context: Context): Choice {
    const failed = this.#failed.fill(0);
    for (const subject of this.#subjects.values()) {
      const bits = subject.failing(context, failed.length);
      for (let word = 0; word < bits.length; word++)
        failed[word] = (failed[word] as number) | (bits[word] as number);
    }
    const { bucketAt } = context;
    const ends = this.#ends;
    for (let slot = 0, start = 0; slot < ends.length; start = ends[slot++] as number) {
      let winner = NO_CASE;
      for (let at = start; winner === NO_CASE && at < (ends[slot] as number); at++) {
        if ((failed[at >>> 5] as number) & (1 << (at & 31))) continue;
        const percent = this.#percents[at];
        if (!percent || (bucketAt && bucketAt(percent.seed) < percent.buckets)) winner = at - start;
      }
      this.#winners[slot] = winner - NO_CASE;
    }
    const key = String.fromCharCode.apply(undefined, this.#winners);
    return { key, winnerOf: (list) => key.charCodeAt(this.#slots.get(list) as number) + NO_CASE };
  }
}

/** All the tests that an output makes of one thing. */
class Subject {
  readonly #tests: [test: Test, at: number][] = [];
  /** None for a version. */
  #names: Set<string> | undefined;
  readonly #known = new Map<string | undefined, Bits>();

  constructor(private readonly name: string) {}

  add(test: Test, at: number): void {
    this.#tests.push([test, at]);
    if (test.names) this.#names ??= new Set();
    for (const name of test.names ?? []) this.#names?.add(name);
  }

  /** The cases that these tests rule out. */
  failing(context: Context, words: number): Bits {
    let text = this.#textIn(context);
    if (text !== undefined && this.#names) {
      text = spellingOf(this.name, text);
      if (!this.#names.has(text)) text = UNNAMED;
    }
    const known = this.#known.get(text);
    if (known) return known;
    const bits = new Uint32Array(words);
    for (const [test, at] of this.#tests)
      if (text === undefined || !test.passes(text))
        bits[at >>> 5] = (bits[at >>> 5] as number) | (1 << (at & 31));
    if (this.#known.size === MOST_REMEMBERED) this.#known.clear();
    this.#known.set(text && detached(text), bits);
    return bits;
  }

  #textIn({ version, reader, attributes }: Context): string | undefined {
    if (this.name === VERSION) return version;
    if (this.name === READER) return reader;
    return attributes && Object.hasOwn(attributes, this.name) ? attributes[this.name] : undefined;
  }
}
