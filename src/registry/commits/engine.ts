import { EventEmitter } from 'node:events';
import { StemmaError } from '../../core/errors.js';
import { type Actor, trustedActor, viewerOf } from '../../core/model/actor.js';
import { type Position, positionAt } from '../../core/model/position.js';
import { EMPTY_SNAPSHOT, type Snapshot } from '../../core/model/snapshot.js';
import { emptyPlan } from '../../core/planning/plan.js';
import { FORGOTTEN } from '../../store/commit.js';
import { type Connection, mayBeStored, unavailable } from '../../store/database.js';
import type { Status, Store } from '../../store/store.js';
import { Queue } from '../../support/queue.js';
import { runInSlices } from '../../support/task.js';
import { messageOf } from '../../support/text.js';
import { Keyring } from '../access/keyring.js';
import { encodeCommit, loadSnapshot, replay, unlessForgotten } from '../history/encoding.js';
import { requireRoomFor } from '../memory-guard.js';
import type { Vault } from '../secrets/vault.js';
import { type Attempt, PendingCommit, type Planned, planBatch } from './batch.js';
import { checksNeedLog, planChecked, withWholeChange } from './check-writes.js';
import { CommitLine, type Turn } from './commit-line.js';
import { DatabaseHealth } from './database-health.js';
import type { CheckedCommit, CommitHooks, CommitOptions } from './hooks.js';
import type { Intent } from './intents.js';
import { notePush } from './push-warnings.js';

interface Events {
  /** There is a newer snapshot. */
  advance: [];
  /** The log is no longer the one that was being served, and has been loaded afresh. */
  reset: [from: Position];
  tokens: [];
  /** The store has started to fail or, with no failure, works again. */
  health: [failure: unknown];
  /** `takesWrites` has changed. */
  writable: [];
  /** Work that runs by itself has failed, and will be tried again. */
  fault: [job: string, error: unknown];
}

/** Who makes a commit, and how it waits. */
export interface Committer {
  readonly actor?: Actor;
  /** Runs when the commit has its turn and just before it is stored, and throws to drop it. */
  requireWanted?(): void;
  /** For an abort, which passes all other commits. If it is `sure` to be made, other servers wait for it too. */
  readonly stop?: 'sure' | 'maybe';
}

/** Where a snapshot was while it was the current one. The store's id may have changed since. */
interface Place {
  readonly position: Position;
  readonly storeId: string;
}

type Writing = Attempt & Required<Pick<Planned, 'planned' | 'commit'>>;

export const ANONYMOUS = 'anonymous';

/** Holds the current snapshot, and moves it forward through the commits that it stores or finds in the log. */
export class Engine extends EventEmitter<Events> {
  readonly keyring: Keyring;
  readonly line: CommitLine;
  #snapshot = EMPTY_SNAPSHOT;
  #hooks!: CommitHooks;
  /** Of the snapshot's commit. With the store's id, it tells our log from a rewound one. */
  #time: string | null = null;
  #storeId = '';
  readonly #places = new WeakMap<Snapshot, Place>();
  #health: DatabaseHealth | undefined;
  #isReadOnly = false;
  #hasWriteFailed = false;
  #closed = false;
  #nextCatchUp: Promise<void> | undefined;
  #catchUpFailure: unknown;
  /** All that replaces the snapshot. Planning is done outside it, so that a stop can pass. */
  readonly #moves = new Queue();

  constructor(
    readonly store: Store,
    readonly vault: Vault,
  ) {
    super();
    this.on('reset', () => vault.lock());
    // So that the first read of a secret needs no database. If this fails, that read says why.
    this.on(
      'advance',
      () => void (this.#snapshot.secrets.size > 0 && vault.unlock().catch(() => {})),
    );
    this.setMaxListeners(0);
    this.keyring = new Keyring(store, () => this.emit('tokens'));
    this.line = new CommitLine(store.remote && store.turns);
  }

  /** Loads the store, which it closes if that fails. Call it once, before anything else. */
  async start(hooks: CommitHooks, pollOnly = false): Promise<void> {
    this.#hooks = hooks;
    try {
      await this.#load();
    } catch (error) {
      await this.store.close();
      throw error;
    }
    this.#stayInTouch(pollOnly);
  }

  get snapshot(): Snapshot {
    return this.#snapshot;
  }

  /** Revisions can be compared only between servers that have the same one. */
  get storeId(): string {
    return this.#storeId;
  }

  get position(): Position {
    return (this.#places.get(this.#snapshot) as Place).position;
  }

  /** Only a snapshot that has been the current one has a place. */
  placeOf(snapshot: Snapshot): Place | undefined {
    return this.#places.get(snapshot);
  }

  get isClosed(): boolean {
    return this.#closed;
  }

  /** Whether the store answers, so that the snapshot is not falling behind. */
  get isInTouch(): boolean {
    return !this.#closed && this.#health?.isInTouch !== false;
  }

  /** False if the database is out of reach or read-only, or failed the last commit that was tried. */
  get takesWrites(): boolean {
    return this.isInTouch && !this.#isReadOnly && !this.#hasWriteFailed;
  }

  /** Resolves once the commit is durable and readers see it. A plan with no writes made none. */
  async commit(
    intent: Intent,
    options: CommitOptions = {},
    committer: Committer = {},
  ): Promise<CheckedCommit> {
    const { actor = trustedActor(options.author ?? ANONYMOUS), requireWanted, stop } = committer;
    this.#requireStore();
    const check = async (snapshot: Snapshot): Promise<Planned> => {
      requireWanted?.();
      const intended = await intent(snapshot);
      const timeline = { snapshot, store: this.store };
      const checked = await planChecked(timeline, intended, viewerOf(actor), options);
      const message = options.message ?? intended.header?.message;
      const header = { origin: options.origin, ...intended.header, message };
      let planned = await this.#hooks.check({ ...checked, header }, options, actor);
      if (options.dryRun || options.failOn !== undefined)
        planned = await withWholeChange(planned, viewerOf(actor), options.failOn);
      return { planned, stillHolds: intended.stillHolds };
    };
    if (options.dryRun) {
      return this.line.trial(async () => {
        await this.#catchUp();
        return (await check(this.#snapshot)).planned;
      });
    }

    const pending = new PendingCommit({
      canFollow: intent.needsNoLog === true && !checksNeedLog(options),
      plan: async (snapshot) => this.#encode(await check(snapshot), actor),
      requireWanted,
      finish: async ({ prepared, after }) => {
        if (options.origin === 'push') await notePush(this.store, prepared.wanted, after.revision);
      },
    });
    return this.line[stop ? 'stop' : 'commit'](pending, async (turn, behind) => {
      if (stop === 'sure') await turn.claim();
      while (!pending.hasEnded) {
        // In this order, so that each sees all that was acknowledged before it came.
        const others = behind();
        await this.#catchUp();
        const batch = await planBatch(this.#snapshot, pending, others);
        if (await this.#store(batch, turn)) {
          for (const attempt of batch) await attempt.pending.end(attempt);
        } else {
          for (const attempt of batch) attempt.pending.waitAgain();
          if (!pending.hasEnded) await turn.wait();
        }
      }
    });
  }

  /** Resolves once the snapshot has all that any server has acknowledged so far. */
  async caughtUp(): Promise<this> {
    this.#requireStore();
    await this.#catchUp();
    return this;
  }

  /** For a failure that no caller is there to hear. An outage is told once, as `health`. */
  report(job: string, error: unknown): void {
    if (this.#closed || (error instanceof StemmaError && error.code === 'unavailable')) return;
    if (!this.emit('fault', job, error))
      process.emitWarning(`the ${job} failed: ${messageOf(error)}`);
  }

  /** Lets the commits under way finish first. */
  async close(): Promise<void> {
    this.#closed = true;
    // Polling goes on meanwhile, as it is what ends their wait for a frozen database.
    await this.line.drained();
    await this.#moves.drained();
    this.#health?.stop();
    await this.store.close();
  }

  #stayInTouch(pollOnly: boolean): void {
    const { remote } = this.store;
    if (!remote) return;
    const handlers = {
      check: () => this.#check(),
      onHealth: (failure: unknown) => {
        if (failure === undefined) this.#noteWrites(this.#isReadOnly, false);
        if (!this.#closed) this.emit('health', failure);
      },
      onSilence: (reason: Error) => {
        // Otherwise each would wait in its turn for the same answer.
        for (const queue of [this.line, this.#moves, this.keyring])
          queue.failWaiting(unavailable(reason, false));
      },
    };
    this.#health = new DatabaseHealth(remote, handlers, pollOnly);
  }

  #noteWrites(isReadOnly: boolean, hasWriteFailed: boolean): void {
    const before = this.takesWrites;
    this.#isReadOnly = isReadOnly;
    this.#hasWriteFailed = hasWriteFailed;
    if (this.takesWrites !== before) this.emit('writable');
  }

  #requireStore(): void {
    if (this.#closed) throw new StemmaError('unavailable', 'the registry is closed');
    if (this.#health?.silence) throw unavailable(this.#health.silence, false);
  }

  async #encode(checked: Planned, actor: Actor): Promise<Planned> {
    const { planned } = checked;
    if (planned.writes.length === 0) return checked;
    await this.#hooks.follow(planned);
    const { time = new Date().toISOString(), message = '', origin, override } = planned.header;
    const header = { time, author: actor.name, message, origin, override };
    const commit = {
      ...(await runInSlices(encodeCommit(planned, header))),
      announce: this.#hooks.announce(planned, header),
    };
    requireRoomFor(planned, commit);
    return { ...checked, commit };
  }

  /** Gives false if the batch is to be planned again, as when another commit has come first. */
  async #store(batch: readonly Attempt[], turn: Turn): Promise<boolean> {
    const writing = batch.filter((attempt): attempt is Writing => attempt.commit !== undefined);
    const before = writing[0]?.planned.before;
    if (!before) return true;
    for (;;) {
      const isStored = await this.#moves.run(async () => {
        if (before !== this.#snapshot) return false;
        if (!turn.isStop && this.line.hasStops) return undefined;
        return (
          writing.every(({ pending }) => pending.isStillWanted()) && this.#append(writing, turn)
        );
      });
      if (isStored !== undefined) return isStored;
      await this.line.afterStops();
    }
  }

  async #append(batch: readonly Writing[], turn: Turn): Promise<boolean> {
    async function mayGo(transaction: Connection): Promise<boolean> {
      for (const { stillHolds } of batch)
        if ((await stillHolds?.(transaction)) === false) return false;
      return turn.isNext(transaction);
    }
    for (const { pending } of batch) pending.state = 'being stored';
    const commits = batch.map(({ commit }) => commit);
    try {
      const won = await this.store.log.append(commits, mayGo);
      this.#noteWrites(false, false);
      if (!won) return false;
    } catch (error) {
      this.#noteWrites(this.#isReadOnly, true);
      // One that may be stored all the same is never tried again. The others deserve a try of their own.
      for (const { pending } of mayBeStored(error) ? batch : batch.slice(0, 1)) pending.fail(error);
      return false;
    }
    for (const { planned, commit } of batch) this.#advance(planned.after, commit.time);
    return true;
  }

  #advance(snapshot: Snapshot, time: string): void {
    this.#adopt(snapshot, time);
    this.emit('advance');
  }

  #adopt(snapshot: Snapshot, time: string | null): void {
    const { storeId } = this;
    this.#places.set(snapshot, { position: positionAt(storeId, snapshot.revision, time), storeId });
    this.#snapshot = snapshot;
    this.#time = time;
  }

  /** Does not wait for the snapshot to catch up, so that a long commit cannot delay a revocation. */
  async #check(): Promise<void> {
    const { revision } = this.#snapshot;
    const status = await this.store.status(revision);
    if (this.#closed) return;
    // A database that was read-only and is so no longer deserves another try.
    this.#noteWrites(!status.takesWrites, this.#hasWriteFailed && !this.#isReadOnly);
    // While we were cut off, it may have been put back and have reached the same count another way.
    if (!this.isInTouch) await this.keyring.reload();
    else if (status.tokensVersion !== this.keyring.version) await this.keyring.catchUp();
    if (status.head === revision && this.#isOurLog(status)) this.#catchUpFailure = undefined;
    else this.#catchUpSoon();
    if (this.#catchUpFailure) throw this.#catchUpFailure;
  }

  #catchUpSoon(): void {
    this.#catchUp().then(
      () => {
        this.#catchUpFailure = undefined;
      },
      (error: unknown) => {
        this.#catchUpFailure = error;
      },
    );
  }

  /** All who ask before it has begun share one. */
  #catchUp(): Promise<void> {
    if (this.#nextCatchUp) return this.#nextCatchUp;
    const forget = () => {
      if (this.#nextCatchUp === next) this.#nextCatchUp = undefined;
    };
    const next: Promise<void> = this.#moves
      .run(() => {
        forget();
        return this.#replay();
      })
      .finally(forget);
    this.#nextCatchUp = next;
    return next;
  }

  /** Applies what the log has and the snapshot lacks. */
  async #replay(): Promise<void> {
    const status = await this.store.status(this.#snapshot.revision);
    if (!this.#isOurLog(status)) {
      // A database that was rewound in place will give out the same revisions for other commits.
      const from = this.position;
      await this.store.retireId(this.#storeId);
      await this.#load();
      this.emit('reset', from);
      return;
    }
    if (status.tokensVersion !== this.keyring.version) await this.keyring.catchUp();
    for await (const commit of this.store.log.commits(this.#snapshot.revision, status.head)) {
      if (commit.writes.some(({ value }) => value === FORGOTTEN)) {
        // It cannot be replayed, but what replaced its values is in the present.
        await this.#load();
        this.emit('advance');
        return;
      }
      const planned = await runInSlices(replay(this.#snapshot, commit));
      await this.#hooks.follow(planned);
      this.#advance(planned.after, commit.time);
    }
  }

  #isOurLog({ id, time }: Status): boolean {
    return id === this.#storeId && time === this.#time;
  }

  async #load(): Promise<void> {
    const { head } = await this.store.status(0);
    const { id, time, takesWrites } = await this.store.status(head);
    await this.keyring.reload();
    const snapshot = await loadSnapshot(this.store, head).catch(async (error: unknown) => {
      // Meanwhile a value may have been replaced, and forgotten.
      if ((await this.store.status(0)).head === head) throw error;
      return unlessForgotten(error);
    });
    if (!snapshot) return this.#load();
    await this.#hooks.follow(emptyPlan(snapshot));
    this.#storeId = id;
    this.#isReadOnly = !takesWrites;
    this.#adopt(snapshot, time);
  }
}
