import type { PickedReader } from '../../core/kinds/proposal.js';
import { appliesIn } from '../../core/model/environment.js';
import { formatPlatformInEnv, splitPlatformInEnv } from '../../core/model/names.js';
import type { Demand } from '../../core/proposals/canary.js';
import type { Review } from '../../core/proposals/review.js';
import { quorumOf } from '../../core/proposals/stages.js';
import type { Readers } from '../readers/readers.js';
import type { Change } from '../readers/survey.js';
import { bucketOf } from '../views/for-reader.js';

/** Time enough to reconnect, or to restart under the same name. */
const AWAY_MS = 5000;

interface Eligible extends PickedReader {
  readonly bucket: number;
}

/** The readers of what one policy guards or, with no demand, all that a stage could pick. */
class Pool {
  /** The picks that are among them, gone or not. */
  readonly picked = new Set<string>();
  readonly #names = new Set<string>();
  #best = new Map<string, Eligible>();
  #worst = Number.POSITIVE_INFINITY;

  constructor(
    private readonly most: number,
    readonly demand?: Demand,
  ) {}

  get wanted(): number {
    const { demand, most } = this;
    return demand ? Math.min(most, quorumOf(demand.terms.proof)?.readers ?? 1) : most;
  }

  /** A stage covers a name, and so all that is read under it. */
  has(name: string): boolean {
    return !this.demand || this.#names.has(name);
  }

  note(name: string, platform: string, environment: string | undefined): boolean {
    if (!this.demand) return true;
    const isGuarded = this.demand.guarded.get(environment)?.has(platform) === true;
    if (isGuarded) this.#names.add(name);
    return isGuarded;
  }

  offer(reader: Eligible): void {
    if (reader.bucket > this.#worst) return;
    this.#best.set(reader.reader, reader);
    if (this.#best.size < 2 * this.most) return;
    const first = this.lowest().slice(0, this.most);
    this.#best = new Map(first.map((each) => [each.reader, each]));
    this.#worst = first.at(-1)?.bucket as number;
  }

  lowest(): Eligible[] {
    return [...this.#best.values()].sort(
      (a, b) => a.bucket - b.bucket || (a.reader < b.reader ? -1 : 1),
    );
  }
}

/**
 * The readers that a stage with a `count` is to cover. It keeps those that it has, fills up, and replaces those that have gone.
 * A policy heeds only the readers of what it guards, so each gets some of those, and never more than `count`.
 *
 * @param index Of the stage, from 0.
 */
export async function pickReaders(
  readers: Readers,
  { record, staging, snapshot }: Review,
  change: Change,
  index: number,
): Promise<PickedReader[]> {
  const stage = index + 1;
  const { count: most = 0, environments } = record.stages[index] ?? {};
  if (most === 0) return [];
  const picks = new Map(
    record.picks?.flatMap((each) => (each.stage === stage ? [[each.reader, each]] : [])),
  );
  const pools = [
    ...staging.canariesAt(index).map((demand) => new Pool(most, demand)),
    new Pool(most),
  ];
  const gone = new Set(picks.keys());
  const now = Date.now();

  await readers.refresh();
  await readers.survey(change, ({ reader, presence, wouldFail }) => {
    const { name, reference, instance, mayWrite, state, seenAt } = reader;
    const { platform, environment } = reference;
    if (!appliesIn(environments, snapshot.environments, environment)) return;
    const own = pools.filter((pool) => pool.note(name, platform, environment));
    if (instance === undefined || mayWrite || wouldFail) return;
    if (picks.has(name)) {
      // In place of one that has refused, another would only get the same bad value.
      if (presence !== 'gone' || state === 'refused' || now - seenAt < AWAY_MS) gone.delete(name);
    } else if (presence === 'live') {
      const reads = formatPlatformInEnv(platform, environment);
      const eligible = { stage, reader: name, reads, bucket: bucketOf(record.seed, name) };
      for (const pool of own) pool.offer(eligible);
    }
  });
  for (const { reader, reads } of picks.values())
    for (const pool of pools)
      if (pool.note(reader, ...splitPlatformInEnv(reads)) || pool.has(reader))
        pool.picked.add(reader);

  let replaceable = most - (stage === record.stage ? (record.replaced ?? 0) : 0);
  for (const pool of pools) {
    let lacking = pool.wanted - [...pool.picked].filter((name) => !gone.has(name)).length;
    for (const { bucket: _, ...pick } of pool.lowest()) {
      if (lacking <= 0) break;
      if (picks.has(pick.reader)) continue;
      const joined = pools.filter((each) => each.has(pick.reader));
      const full = joined.filter(
        (each) => (each.demand || each === pool) && each.picked.size >= most,
      );
      if (full.length > 0) {
        // With nobody to take its place, one that has gone stays picked, as it may yet come back.
        const old = [...gone].find((name) => full.every(({ picked }) => picked.has(name)));
        if (old === undefined || replaceable === 0) continue;
        replaceable--;
        for (const names of [picks, gone, ...pools.map(({ picked }) => picked)]) names.delete(old);
      }
      picks.set(pick.reader, pick);
      for (const { picked } of joined) picked.add(pick.reader);
      lacking--;
    }
  }
  return [...picks.values()];
}
