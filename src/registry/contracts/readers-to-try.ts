// A contract holds for every reader. This finds the few who stand for all.

import { testListsIn, varyingIn } from '../../core/conditions/choose.js';
import { Chooser, type TestList, type Winners } from '../../core/conditions/chooser.js';
import { NO_CASE } from '../../core/conditions/conditional.js';
import { type Context, VERSION } from '../../core/conditions/context.js';
import type { PlatformScheme } from '../../core/model/schemes.js';
import type { Entry } from '../../core/output/entry.js';
import { Refusal } from '../../core/refusal.js';
import type { JsonValue } from '../../json/value.js';
import { isPauseDue, type Task } from '../../support/task.js';
import { BUCKETS } from '../../wire/names.js';
import { bucketsOf } from '../views/for-reader.js';
import { combinationsOf, type Sample } from './combinations.js';
import type { Group } from './judged-together.js';

/** A rarer reader is not given a name. */
const MOST_NAMES_TO_TRY = 200_000;

/** One way in which the cases of an output can be chosen. */
export type Trial = ReaderTrial | JointTrial;

interface ReaderTrial {
  readonly winnerOf: Winners;
  readonly sample: Sample;
  /** Those for which that reader was picked. */
  readonly lists: readonly TestList[];
}

/** No one reader may get the output so. If it breaks the contract, each of these values is to be tried alone. */
interface JointTrial {
  readonly winnerOf: Winners;
  readonly alone: readonly Group[];
}

/** An output, and a contract that binds it. */
export interface Bound {
  readonly id: string;
  readonly entry: Entry;
  readonly scheme: PlatformScheme;
  readonly contract: { readonly id: string };
}

/**
 * Values that are judged apart are tried side by side: first each with its first case, then each with its second.
 * So hundreds of flags take two or three trials.
 */
export function* trialsOf(bound: Bound, groups: readonly Group[]): Task<Trial[]> {
  const tied = groups.filter((group) => group.length > 1);
  const isTied = new Set(tied.flat());
  const alone = groups.filter(([key = '', ...more]) => more.length === 0 && !isTied.has(key));
  const chooser = chooserOf(bound.entry);
  const sizes = new Map(alone.flat().map((key) => [key, chooser.listOf(key).cases.length]));
  const usual = chooser.choose(bound.entry.context).winnerOf;
  // The empty group stands for a reader who says nothing, in case the fault is in no case at all.
  const retried = [[], ...alone];
  const rounds = Array.from({ length: 1 + Math.max(0, ...sizes.values()) }, (_, round): Trial => {
    const winnerOf: Winners = (key) => {
      const size = sizes.get(key);
      if (size === undefined) return usual(key);
      return round < size ? round : NO_CASE;
    };
    return { winnerOf, alone: retried };
  });
  return rounds.concat(yield* trialsOfReaders(bound, tied));
}

/** For each group, every combination of its cases that some reader can meet. */
export function* trialsOfReaders(bound: Bound, groups: readonly Group[]): Task<Trial[]> {
  const { entry } = bound;
  const chooser = chooserOf(entry);
  const trials: Trial[] = [];
  const tried = new Set<string>();
  for (const group of groups) {
    const lists = group.map((key) => chooser.listOf(key));
    const samples = yield* combinationsOf(lists, bound.scheme);
    if (!samples) throw yield* tooMany(bound, group);
    for (const sample of samples) {
      const { key, winnerOf } = chooser.choose(contextOf(entry, sample));
      // A name is found for the cases of one group, so another cannot stand in for it.
      if (sample.wanted || !tried.has(key)) trials.push({ winnerOf, sample, lists });
      if (!sample.wanted) tried.add(key);
      if (isPauseDue()) yield;
    }
  }
  return trials;
}

export function contextOf(entry: Entry, sample: Sample): Context {
  const { context, reader, wanted } = sample;
  return {
    version: context[VERSION] ?? entry.context.version,
    reader,
    attributes: context,
    bucketAt: wanted ? (seed) => wanted.get(seed) ?? BUCKETS - 1 : bucketsOf(sample),
  };
}

/** Gives a sample a real name whose buckets win the same cases, if there is one to be found. */
export function* named(entry: Entry, { sample, lists }: ReaderTrial): Task<Sample> {
  if (!sample.wanted) return sample;
  const chooser = Chooser.of(lists);
  const { key } = chooser.choose(contextOf(entry, sample));
  for (let number = 1; number <= MOST_NAMES_TO_TRY; number++) {
    const guess = { context: sample.context, reader: `reader-${number}` };
    if (chooser.choose(contextOf(entry, guess)).key === key) return guess;
    if (isPauseDue()) yield;
  }
  return sample;
}

/** As a refusal gives it. */
export function saidBy({
  context,
  reader,
  bucket,
  wanted,
}: Sample): Record<string, string | number> {
  return {
    ...context,
    ...(reader !== undefined && !wanted && { reader }),
    ...(bucket !== undefined && { bucket }),
    ...Object.fromEntries(Array.from(wanted ?? [], ([seed, at]) => [`bucket at ${seed}`, at])),
  };
}

function chooserOf({ filling }: Entry): Chooser {
  return filling?.wiring.chooser as Chooser;
}

function* tooMany({ id, entry, contract }: Bound, group: Group): Task<Refusal> {
  const keys = new Set(group);
  const paths: string[] = [];
  for (const [path, value] of yield* varyingIn(yield* entry.withCases()))
    if ([...(yield* testListsIn(value as JsonValue))].some((key) => keys.has(key)))
      paths.push(path);
  return new Refusal({ code: 'too_many_combinations', id, contract: contract.id, paths });
}
