// The ways in which readers can meet the cases of some values. Readers are told apart by one subject after
// another, and those who have ruled out the same cases so far are followed as one.

import type { TestList } from '../../core/conditions/chooser.js';
import { type Attributes, READER, VERSION } from '../../core/conditions/context.js';
import type { Test, Tests } from '../../core/conditions/tests.js';
import { MOST_COMBINATIONS } from '../../core/limits.js';
import type { PlatformScheme } from '../../core/model/schemes.js';
import { isPauseDue, type Task } from '../../support/task.js';
import { BUCKETS, PUBLIC_BUCKETS } from '../../wire/names.js';
import { bucketsOf } from '../views/for-reader.js';

/** What a reader says of itself. */
export interface Sample {
  /** With the version, if that matters. */
  readonly context: Attributes;
  readonly reader?: string;
  readonly bucket?: number;
  /** Present if it stands for any name that no test has: by seed, the bucket that it is to fall into. */
  readonly wanted?: ReadonlyMap<string, number>;
}

/** One thing that tests look at, and all that readers can say of it. */
interface Step {
  /** Whether it can rule a case out. */
  concerns(tests: Tests): boolean;
  readonly answers: readonly Answer[];
}

interface Answer {
  fails(tests: Tests): boolean;
  addTo(sample: Sample): Sample;
  /** Only for a reader whose buckets are still open. */
  readonly isBucket?: boolean;
}

/** Readers who differ halfway may still end alike, so more are followed than can come out. */
const MOST_FOLLOWED = 16 * MOST_COMBINATIONS;
/** Answers tried, times cases. */
const MOST_WORK = 200_000_000;

/**
 * One reader for each combination of winning cases that any can meet. Nothing if there are too many.
 *
 * @param scheme Of the platform that they read.
 */
export function* combinationsOf(
  lists: readonly TestList[],
  scheme: PlatformScheme,
): Task<Sample[] | undefined> {
  const cases = lists.flatMap((list) => list.cases);
  const steps = stepsFor(cases, scheme);
  const lastSteps = cases.map((tests) => steps.findLastIndex((step) => step.concerns(tests)));
  let followed: { failed: Uint8Array; sample: Sample }[] = [
    { failed: new Uint8Array(cases.length), sample: { context: {} } },
  ];
  let work = 0;

  for (const [index, { answers }] of steps.entries()) {
    const failing: number[][] = [];
    for (const { fails } of answers) {
      failing.push(cases.flatMap((tests, at) => (fails(tests) ? at : [])));
      yield;
    }
    const isLast = index === steps.length - 1;
    const next = new Map<string, (typeof followed)[number]>();
    for (const { failed: before, sample } of followed) {
      for (const [at, { addTo, isBucket }] of answers.entries()) {
        const applies = !isBucket || sample.wanted !== undefined;
        const failed = before.slice();
        for (const ruledOut of applies ? (failing[at] as number[]) : []) failed[ruledOut] = 1;
        dropBeaten(failed, lists, (number) => (lastSteps[number] as number) <= index);
        const reader = applies ? addTo(sample) : sample;
        const key = `${!isLast && reader.wanted !== undefined}${Buffer.from(failed).toString('latin1')}`;
        if (!next.has(key)) next.set(key, { failed, sample: reader });
        work += cases.length;
        if (next.size > (isLast ? MOST_COMBINATIONS : MOST_FOLLOWED) || work > MOST_WORK)
          return undefined;
        if (isPauseDue()) yield;
        if (!applies) break;
      }
    }
    followed = [...next.values()];
  }
  return followed.map(({ sample }) => sample);
}

/** Once a case has passed all its tests, those after it no longer tell readers apart. */
function dropBeaten(
  failed: Uint8Array,
  lists: readonly TestList[],
  isDecided: (at: number) => boolean,
): void {
  let start = 0;
  for (const { cases } of lists) {
    const end = start + cases.length;
    for (let at = start; at < end; at++)
      if (!failed[at] && isDecided(at)) failed.fill(1, at + 1, end);
    start = end;
  }
}

function stepsFor(cases: readonly Tests[], scheme: PlatformScheme): Step[] {
  const bySubject = new Map<string, Test[]>();
  const bySeed = new Map<string, Set<number>>();
  for (const { all, percent } of cases) {
    for (const test of all)
      bySubject.set(test.subject, [...(bySubject.get(test.subject) ?? []), test]);
    if (percent)
      bySeed.set(percent.seed, (bySeed.get(percent.seed) ?? new Set([0])).add(percent.buckets));
  }
  const ofReaders = bySubject.get(READER) ?? [];
  bySubject.delete(READER);
  return [
    readerStep(ofReaders, bySeed.size > 0),
    ...Array.from(bySubject, ([subject, tests]) => attributeStep(subject, tests, scheme)),
    ...Array.from(bySeed, ([seed, bounds]) => bucketStep(seed, bounds)),
  ];
}

function failsOn(subject: string, text: string | undefined): Answer['fails'] {
  return ({ all }) =>
    all.some((test) => test.subject === subject && (text === undefined || !test.passes(text)));
}

/** The texts that the tests name, and one that none of them does. */
function textsFor(tests: readonly Test[]): { named: string[]; other: string } {
  const named = [...new Set(tests.flatMap((test) => test.samples()))];
  let other = 'other';
  while (tests.some(({ names }) => names?.has(other))) other += '-1';
  return { named, other };
}

function attributeStep(subject: string, tests: readonly Test[], scheme: PlatformScheme): Step {
  const { named, other } = textsFor(tests);
  // Every reader has a version.
  const texts = subject === VERSION ? scheme.appVersionsAmong(named) : [undefined, ...named, other];
  return {
    concerns: ({ all }) => all.some((test) => test.subject === subject),
    answers: texts.map((text) => ({
      fails: failsOn(subject, text),
      addTo: (sample) =>
        text === undefined
          ? sample
          : { ...sample, context: { ...sample.context, [subject]: text } },
    })),
  };
}

/** A name or a public bucket settles every `percent`. Among all other names, each seed falls as it may. */
function readerStep(tests: readonly Test[], hasPercent: boolean): Step {
  const { named, other } = textsFor(tests);
  const known = (said: Omit<Sample, 'context'>): Answer => {
    const bucketAt = bucketsOf(said);
    const failsByName = failsOn(READER, said.reader);
    return {
      fails: (each) =>
        failsByName(each) ||
        (each.percent !== undefined &&
          !(bucketAt && bucketAt(each.percent.seed) < each.percent.buckets)),
      addTo: (sample) => ({ ...sample, ...said }),
    };
  };
  const stranger: Answer = {
    fails: failsOn(READER, other),
    addTo: (sample) => ({ ...sample, reader: other, wanted: new Map() }),
  };
  // Where no test is of names, a public reader can do nothing that a named one cannot.
  const buckets = hasPercent && tests.length > 0 ? PUBLIC_BUCKETS : 0;
  return {
    concerns: ({ all }) => all.some((test) => test.subject === READER),
    answers: [
      known({}),
      ...named.map((reader) => known({ reader })),
      hasPercent ? stranger : known({ reader: other }),
      ...Array.from({ length: buckets }, (_, bucket) => known({ bucket })),
    ],
  };
}

function bucketStep(seed: string, bounds: ReadonlySet<number>): Step {
  return {
    concerns: ({ percent }) => percent?.seed === seed,
    answers: [...bounds]
      .filter((bucket) => bucket < BUCKETS)
      .map((bucket) => ({
        fails: ({ percent }) => percent?.seed === seed && bucket >= percent.buckets,
        addTo: (sample) => ({ ...sample, wanted: new Map(sample.wanted).set(seed, bucket) }),
        isBucket: true,
      })),
  };
}
