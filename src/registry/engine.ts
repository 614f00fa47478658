import { EventEmitter } from 'node:events';
import { StemmaError } from '../core/errors.js';
import { type Actor, trustedActor } from '../core/model/actor.js';
import { type Position, positionAt } from '../core/model/position.js';
import { EMPTY_SNAPSHOT, type Snapshot } from '../core/model/snapshot.js';
import { FORGOTTEN, type NewCommit } from '../store/commit.js';
import { unavailable } from '../store/database.js';
import { openStore } from '../store/open.js';
import type { Status, Store } from '../store/store.js';
import { Queue } from '../support/queue.js';
import { runInSlices } from '../support/task.js';
import { type Admitted, admit, type CommitOptions } from './admission.js';
import { announcer } from './announcements.js';
import { type Batch, Batches, type Waiter } from './batches.js';
import { Contact } from './contact.js';
import type { Intent } from './intents.js';
import { Keyring } from './keyring.js';
import { notePush } from './live-edits.js';
import { Candidates } from './proposals/candidates.js';
import type { Present } from './proposals/review.js';
import { encodeCommit, loadSnapshot, replay, unlessForgotten } from './stored.js';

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
}

interface Request extends Waiter<Admitted> {
  readonly intent: Intent;
  readonly options: CommitOptions;
  readonly actor: Actor;
}

/** A commit that has passed its checks, and the state that it leads to. */
interface Pending {
  readonly commit: NewCommit;
  readonly candidates: Candidates;
}

/** Where a snapshot was while it was the current one. The store's id may have changed since. */
interface Place {
  readonly position: Position;
  readonly storeId: string;
}

export const ANONYMOUS = 'anonymous';

/** Holds the current snapshot, and moves it forward one commit at a time. */
export class Engine extends EventEmitter<Events> {
  readonly keyring: Keyring;
  #snapshot = EMPTY_SNAPSHOT;
  #candidates = Candidates.NONE;
  /** Of the snapshot's commit. With the store's id, it tells our log from a rewound one. */
  #time: string | null = null;
  #storeId = '';
  readonly #places = new WeakMap<Snapshot, Place>();
  #contact: Contact | undefined;
  #isReadOnly = false;
  #hasWriteFailed = false;
  #closed = false;
  #isCatchUpQueued = false;
  #catchUpFailure: unknown;
  readonly #commits = new Queue();
  readonly #batches = new Batches<Admitted, Request>(() => this.#beginBatch());

  private constructor(readonly store: Store) {
    super();
    this.setMaxListeners(0);
    this.keyring = new Keyring(store, () => this.emit('tokens'));
  }

  static async open(location: string, pollOnly = false): Promise<Engine> {
    const engine = new Engine(await openStore(location));
    try {
      await engine.#load();
    } catch (error) {
      await engine.store.close();
      throw error;
    }
    engine.#stayInTouch(pollOnly);
    return engine;
  }

  get snapshot(): Snapshot {
    return this.#snapshot;
  }

  /** Always those of the current snapshot. */
  get candidates(): Candidates {
    return this.#candidates;
  }

  /** One state, for work that takes a while. */
  get present(): Present {
    const { snapshot, store, candidates, storeId } = this;
    return { snapshot, store, candidates, storeId };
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

  /** Whether the store answers, so that the snapshot is not falling behind. */
  get isInTouch(): boolean {
    return !this.#closed && this.#contact?.isInTouch !== false;
  }

  /** False if the database is out of reach or read-only, or failed the last commit that was tried. */
  get takesWrites(): boolean {
    return this.isInTouch && !this.#isReadOnly && !this.#hasWriteFailed;
  }

  /**
   * Resolves once the commit is durable and readers see it. A plan with no writes made none.
   *
   * @param guard Runs when the commit has its turn and just before it is stored, and throws to drop it.
   */
  async commit(
    intent: Intent,
    options: CommitOptions = {},
    guard = (): void => {},
    actor = trustedActor(options.author ?? ANONYMOUS),
  ): Promise<Admitted> {
    if (this.#closed) throw new StemmaError('unavailable', 'the registry is closed');
    if (this.#contact?.silence) throw unavailable(this.#contact.silence, false);
    // A base revision, and a push, are checked against what the store holds.
    const canShare =
      intent.needsOnlySnapshot === true &&
      !options.dryRun &&
      (options.baseRevision ?? options.origin) === undefined;
    return new Promise((resolve, reject) => {
      const request = { intent, options, actor, guard, canShare, resolve, reject };
      this.#batches.add(request);
      this.#commits
        .run(() => this.#batches.serve(request))
        .catch((reason) => this.#batches.abandon(request, reason));
    });
  }

  /** Lets the commits under way finish first. */
  async close(): Promise<void> {
    this.#closed = true;
    // Polling goes on meanwhile, as it is what ends their wait for a frozen database.
    await this.#commits.drained();
    this.#contact?.stop();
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
        this.#commits.failWaiting(unavailable(reason, false));
        this.keyring.failWaiting(unavailable(reason, false));
      },
    };
    this.#contact = new Contact(remote, handlers, pollOnly);
  }

  #noteWrites(isReadOnly: boolean, hasWriteFailed: boolean): void {
    const before = this.takesWrites;
    [this.#isReadOnly, this.#hasWriteFailed] = [isReadOnly, hasWriteFailed];
    if (this.takesWrites !== before) this.emit('writable');
  }

  async #beginBatch(): Promise<Batch<Request, Admitted>> {
    await this.#catchUp();
    const pending: Pending[] = [];
    let pushed: Admitted | undefined;
    return {
      plan: async ({ intent, options, actor }) => {
        const candidates = pending.at(-1)?.candidates ?? this.#candidates;
        const { snapshot } = candidates;
        const planned = await admit(
          { ...this.present, snapshot, candidates },
          await intent(snapshot),
          options,
          actor,
        );
        if (options.dryRun) return planned;
        if (planned.writes.length > 0)
          pending.push(await this.#prepare(planned, candidates, actor));
        if (options.origin === 'push') pushed = planned;
        return planned;
      },
      get hasWrites() {
        return pending.length > 0 || pushed !== undefined;
      },
      store: async () => {
        if (pending.length > 0 && !(await this.#append(pending))) return false;
        if (pushed) await notePush(this.store, pushed.staged.wanted, pushed.after.revision);
        return true;
      },
    };
  }

  async #prepare(planned: Admitted, before: Candidates, { name: author }: Actor): Promise<Pending> {
    const candidates = await before.after(planned, planned.rebuilt);
    const { time = new Date().toISOString(), message = '', origin, override } = planned.header;
    const header = { time, author, message, origin, override };
    const commit = await runInSlices(encodeCommit(planned, header));
    return {
      commit: { ...commit, announce: announcer(planned, header, before, candidates) },
      candidates,
    };
  }

  async #append(pending: readonly Pending[]): Promise<boolean> {
    const won = await this.store.log
      .append(...pending.map(({ commit }) => commit))
      .catch((error: unknown) => {
        this.#noteWrites(this.#isReadOnly, true);
        throw error;
      });
    this.#noteWrites(false, false);
    for (const { candidates, commit } of won ? pending : []) this.#advance(candidates, commit.time);
    return won;
  }

  #advance(candidates: Candidates, time: string): void {
    this.#adopt(candidates, time);
    this.emit('advance');
  }

  #adopt(candidates: Candidates, time: string | null): void {
    const { snapshot } = candidates;
    const { storeId } = this;
    this.#places.set(snapshot, { position: positionAt(storeId, snapshot.revision, time), storeId });
    [this.#snapshot, this.#candidates, this.#time] = [snapshot, candidates, time];
  }

  /** Looks at the store outside the queue, so that a long commit cannot delay a revocation. */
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
    else this.#queueCatchUp();
    if (this.#catchUpFailure) throw this.#catchUpFailure;
  }

  #queueCatchUp(): void {
    if (this.#isCatchUpQueued) return;
    this.#isCatchUpQueued = true;
    this.#commits
      .run(async () => {
        this.#isCatchUpQueued = false;
        this.#catchUpFailure = await this.#catchUp().catch((error: unknown) => error);
      })
      .catch(() => {
        this.#isCatchUpQueued = false;
      });
  }

  /** Applies what the log has and the snapshot lacks. */
  async #catchUp(): Promise<void> {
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
      this.#advance(await this.#candidates.after(planned), commit.time);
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
    const candidates = await Candidates.of(snapshot);
    [this.#storeId, this.#isReadOnly] = [id, !takesWrites];
    this.#adopt(candidates, time);
  }
}
