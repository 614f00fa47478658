import type { ProposalRecord } from '../../core/kinds/proposal.js';
import type { Hold, StageKey } from '../../store/holds.js';
import type { Engine } from '../commits/engine.js';
import { isLost, type Seen } from '../history/position-check.js';
import type { Rollout } from './candidates.js';
import type { LiveProposals } from './live-proposals.js';

/** After an outage, a client reconnects within 3 s and then repeats its refusal. */
const COMEBACK_MS = 5000;
/** A process that has not counted for this long was frozen, or cut off from its database. */
const LONGEST_GAP_MS = 3000;
/** Less than this is the time that counting takes, and is not shown as a delay. */
const SLACK_MS = 2000;

type Timed = Pick<Rollout, 'id' | 'record'>;

/** What this process knows of one timed stage. Its times are by `performance.now()`. */
interface Timing {
  readonly key: StageKey;
  readonly holdMs: number;
  /** False if it is timed only for its proof or picks, or its store has gone back. */
  readonly endsByItself: boolean;
  readonly seenAt: number;
  /** When it was last counted, or else first seen. */
  countedAt: number;
  hold?: Hold;
  isPaused?: boolean;
}

/** Counts the time for which stages are held: that in which some server could take refusals. */
export class HoldClock {
  /** By the id of each rollout whose stage has a hold, a proof or picks. */
  readonly #timings = new Map<string, Timing>();
  /** From when this process can vouch that readers could reach it. */
  #listensFrom = Number.NEGATIVE_INFINITY;
  #servers = 0;

  constructor(
    private readonly engine: Engine,
    private readonly live: LiveProposals,
  ) {
    this.follow();
    this.#start();
    engine.on('health', () => this.#interrupt());
  }

  /** Call it when a server begins to take requests, and what it gives when that ends. */
  serve(): () => void {
    if (this.#servers++ === 0) this.#start();
    return () => void this.#servers--;
  }

  get #isServer(): boolean {
    return this.#servers > 0;
  }

  /** Call it whenever the snapshot changes. */
  follow(): void {
    const before = new Map(this.#timings);
    this.#timings.clear();
    for (const { id, record } of this.live.candidates.rolling) {
      const { holdSeconds, proof, count } = record.stages[record.stage - 1] ?? {};
      if (holdSeconds === undefined && !proof && !count) continue;
      const terms = {
        holdMs: (holdSeconds ?? 0) * 1000,
        endsByItself: this.#holdOf(record) !== undefined,
      };
      const key = { proposal: id, since: record.since as string };
      const known = before.get(id);
      const now = performance.now();
      this.#timings.set(
        id,
        known?.key.since === key.since && known.endsByItself === terms.endsByItself
          ? known
          : { key, ...terms, seenAt: now, countedAt: now },
      );
    }
  }

  async count(id: string): Promise<void> {
    const timing = this.#timings.get(id);
    if (!timing) return;
    const { holds } = this.engine.store;
    try {
      if (!timing.hold) await holds.dropEarlier(timing.key);
      if (timing.isPaused && !timing.hold?.isPaused) await holds.pause(timing.key);
      const now = performance.now();
      if (!this.engine.isInTouch || now - timing.countedAt > LONGEST_GAP_MS) this.#interrupt();
      const listenedMs = Math.max(0, now - Math.max(timing.seenAt, this.#listensFrom));
      timing.hold = await holds.count(timing.key, listenedMs, this.#isServer);
      timing.countedAt = now;
    } catch (error) {
      this.#interrupt();
      throw error;
    }
  }

  /** Until a stage has been counted once, this process does not know if it is paused. */
  async load(): Promise<void> {
    for (const [id, { hold }] of this.#timings) {
      if (hold || !this.engine.takesWrites) continue;
      await this.count(id).catch((error: unknown) => this.engine.report('rollout timer', error));
    }
  }

  /** Why a timed stage waits for a person, if it does. */
  whyStopped(id: string, record: ProposalRecord): string | undefined {
    const isTimed = record.stages[record.stage - 1]?.holdSeconds !== undefined;
    if (record.state !== 'rolling' || !isTimed || this.endOf(id, record) !== undefined)
      return undefined;
    const cause =
      record.store === this.engine.storeId
        ? 'a caller has seen a commit that this store lacks'
        : 'the store was restored or rewound';
    return `${cause}, so an abort may have been lost`;
  }

  /** When counting will find a stage over. Nothing if that is known already, or it waits for a person. */
  dueIn(id: string): number | undefined {
    const timing = this.#timings.get(id);
    const isCounted = timing?.hold && timing.hold.heldMs >= timing.holdMs;
    return isCounted || (timing?.hold?.isByServer && !this.#isServer)
      ? undefined
      : this.#leftOf(id);
  }

  /** How much longer a stage takes if nothing goes wrong. Nothing if it waits for a person. */
  #leftOf(id: string): number | undefined {
    const timing = this.#timings.get(id);
    if (!timing?.endsByItself || timing.isPaused || timing.hold?.isPaused) return undefined;
    const from = Math.max(timing.countedAt, this.#listensFrom);
    return from + Math.max(0, timing.holdMs - (timing.hold?.heldMs ?? 0)) - performance.now();
  }

  /** As last counted. */
  heldSeconds(rollout: Timed): number {
    return (this.#timingOf(rollout)?.hold?.heldMs ?? 0) / 1000;
  }

  /** For how long readers have been able to reach this process without a break. Below 0 while they are coming back. */
  get listeningSeconds(): number {
    return (performance.now() - this.#listensFrom) / 1000;
  }

  /** Whether this process may take a step by itself now: it has just counted, and readers can reach it. */
  isListening(rollout: Timed): boolean {
    const timing = this.#timingOf(rollout);
    if (!timing?.hold) return false;
    return (
      timing.countedAt >= this.#listensFrom &&
      performance.now() - timing.countedAt <= LONGEST_GAP_MS &&
      (this.#isServer || !timing.hold.isByServer)
    );
  }

  /** Whether this process may end a stage now. */
  isOver(rollout: Timed): boolean {
    const { hold, holdMs = 0, endsByItself, isPaused } = this.#timingOf(rollout) ?? {};
    const isHeld = hold !== undefined && hold.heldMs >= holdMs;
    return (
      isHeld && endsByItself === true && !hold.isPaused && !isPaused && this.isListening(rollout)
    );
  }

  wasProven(rollout: Timed): boolean {
    return this.#timingOf(rollout)?.hold?.wasProven === true;
  }

  async noteProven(rollout: Timed): Promise<void> {
    const timing = this.#timingOf(rollout);
    if (timing) await this.engine.store.holds.noteProven(timing.key);
  }

  #timingOf({ id, record }: Timed): Timing | undefined {
    const timing = this.#timings.get(id);
    return timing?.key.since === record.since ? timing : undefined;
  }

  /** When a stage is expected to end by itself, if it does. */
  endOf(id: string, record: ProposalRecord): number | undefined {
    const holdMs = this.#holdOf(record);
    if (holdMs === undefined) return undefined;
    const planned = Math.ceil(Date.parse(record.since as string) + holdMs);
    const timing = this.#timings.get(id);
    if (timing?.key.since !== record.since) return planned;
    const left = this.#leftOf(id);
    if (left === undefined) return undefined;
    const isDelayed = left > 0 && Date.now() + left > planned + SLACK_MS;
    return isDelayed ? Math.ceil(Date.now() + left) : planned;
  }

  /**
   * If someone has seen a commit that the store lacks, that may have been an abort. Every stage that
   * it could have ended then waits for a person. Gives the ids of those that did not wait already.
   */
  async pauseIfLost(seen: Seen): Promise<string[]> {
    const { store, position, isInTouch } = this.engine;
    const exposed = this.live.candidates.rolling.filter(
      ({ id, record }) =>
        this.#leftOf(id) !== undefined && Number(record.startedAt) < seen.revision,
    );
    if (exposed.length === 0 || !isInTouch || !(await isLost(seen, position, store))) return [];

    const paused: string[] = [];
    for (const { id, record } of exposed) {
      const timing = this.#timings.get(id);
      const { time } = await store.status(record.startedAt as number);
      // What was lost before a rollout began was not about it.
      if (!timing || (seen.time ?? Number.POSITIVE_INFINITY) < Date.parse(time ?? '')) continue;
      timing.isPaused = true;
      paused.push(id);
      await store.holds.pause(timing.key);
    }
    return paused;
  }

  /** After a restore or a rewind the store has another id, and its stages wait for a person. */
  #holdOf({ state, stage, stages, store }: ProposalRecord): number | undefined {
    const seconds = stages[stage - 1]?.holdSeconds;
    const isTimed = state === 'rolling' && store === this.engine.storeId && seconds !== undefined;
    return isTimed ? seconds * 1000 : undefined;
  }

  /** The readers of a rollout that was under way may have found nobody here. */
  #start(): void {
    if (this.live.candidates.rolling.length > 0) this.#interrupt();
  }

  #interrupt(): void {
    this.#listensFrom = performance.now() + COMEBACK_MS;
  }
}
