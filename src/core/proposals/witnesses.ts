// Counting what readers have made of a candidate.

import type { Evidence } from '../../wire/proposals.js';

export interface Witness {
  /** `left` is for one that had applied it. One that goes before that is `lost`. */
  readonly verdict: 'applied' | 'refused' | 'silent' | 'lost' | 'left';
  /** Whether it has said that it runs the candidate, even if it has gone since. */
  readonly hasApplied: boolean;
  /** For how long it has been running it. */
  readonly appliedForSeconds: number;
  /** When it was first sent the candidate, and when it was last seen. */
  readonly joinedAt: number;
  readonly seenAt: number;
}

export type WitnessCount = Evidence['readers'] & {
  /** Of those in the environments that are asked about, how many have run it for long enough. */
  readonly steady: number;
  /** The reporting readers there that it would change, and how many of those have a token that can write. */
  readonly affected: number;
  readonly writers: number;
  /** How many of them the candidate would give an error. */
  readonly failing: number;
};

export class Tally {
  readonly #counts = {
    applied: 0,
    refused: 0,
    silent: 0,
    steady: 0,
    affected: 0,
    writers: 0,
    failing: 0,
  };
  readonly #lostAt: number[] = [];
  readonly #joinedAt: number[] = [];

  constructor(private readonly steadySeconds: number) {}

  addAffected(mayWrite = false, wouldFail = false): void {
    this.#counts.failing += Number(wouldFail);
    this.#counts.affected++;
    this.#counts.writers += Number(mayWrite);
  }

  add(
    { verdict, hasApplied, appliedForSeconds, joinedAt, seenAt }: Witness,
    isThere: boolean,
  ): void {
    if (verdict === 'lost') this.#lostAt.push(seenAt);
    else if (verdict !== 'left') this.#counts[verdict]++;
    if (hasApplied) this.#joinedAt.push(joinedAt);
    if (verdict === 'applied' && isThere && appliedForSeconds >= this.steadySeconds)
      this.#counts.steady++;
  }

  /** Each reader that came after a loss, and applied the candidate, cancels one. */
  finish(): WitnessCount {
    const losses = Float64Array.from(this.#lostAt).sort();
    let cancelled = 0;
    for (const joinedAt of losses.length > 0 ? Float64Array.from(this.#joinedAt).sort() : [])
      if (joinedAt > (losses[cancelled] ?? Number.POSITIVE_INFINITY)) cancelled++;
    return { ...this.#counts, lost: losses.length - cancelled };
  }
}
