import { EventEmitter } from 'node:events';
import { StemmaError } from '../core/errors.js';
import { EMPTY_SNAPSHOT, type Snapshot } from '../core/model/snapshot.js';
import { type Plan, plan } from '../core/planning/plan.js';
import { openStore } from '../store/open.js';
import type { Status, Store } from '../store/store.js';
import { Queue } from '../support/queue.js';
import { runInSlices } from '../support/task.js';
import { listSome } from '../support/text.js';
import { Follower } from './follower.js';
import { Keyring } from './keyring.js';
import type { Proposal } from './proposals.js';
import { encodeCommit, loadSnapshot, replay } from './stored.js';

export interface CommitOptions {
  readonly message?: string;
  readonly author?: string;
  /** Refuse the commit if a document that it touches was written after this revision. */
  readonly baseRevision?: number;
  /** Make every check and show the impact, but store nothing. */
  readonly dryRun?: boolean;
}

interface Events {
  /** There is a newer snapshot. */
  advance: [];
  /** The log is no longer the one that was being served, and has been loaded afresh. */
  reset: [];
  tokens: [];
  /** The store has started to fail or, with no failure, works again. */
  health: [failure: unknown];
}

export const ANONYMOUS = 'anonymous';

/** Holds the current snapshot, and moves it forward one commit at a time. */
export class Engine extends EventEmitter<Events> {
  readonly keyring: Keyring;
  #snapshot = EMPTY_SNAPSHOT;
  /** Of the snapshot's commit. With the store's id, it tells our log from a rewound one. */
  #time: string | null = null;
  #storeId = '';
  #follower: Follower | undefined;
  #closed = false;
  #isCatchUpQueued = false;
  #catchUpFailure: unknown;
  readonly #commits = new Queue();

  private constructor(readonly store: Store) {
    super();
    this.setMaxListeners(0);
    this.keyring = new Keyring(store, () => this.emit('tokens'));
  }

  static async open(location: string): Promise<Engine> {
    const engine = new Engine(await openStore(location));
    try {
      await engine.#load();
    } catch (error) {
      await engine.store.close();
      throw error;
    }
    const onHealth = (failure: unknown) => engine.emit('health', failure);
    engine.#follower = new Follower(engine.store, () => engine.#check(), onHealth);
    return engine;
  }

  get snapshot(): Snapshot {
    return this.#snapshot;
  }

  /** Revisions can be compared only between servers that have the same one. */
  get storeId(): string {
    return this.#storeId;
  }

  /** Whether the store answers, so that writes can work and the snapshot is not falling behind. */
  get isInTouch(): boolean {
    return !this.#closed && this.#follower?.isInTouch === true;
  }

  /** Resolves once the commit is durable and readers see it. A plan with no writes made none. */
  async commit(propose: Proposal, options: CommitOptions = {}): Promise<Plan> {
    if (this.#closed) throw new StemmaError('unavailable', 'the registry is closed');
    // In an outage, let writes time out side by side rather than one after another.
    if (!this.isInTouch) await this.store.status(0);
    return this.#commits.run(async () => {
      for (;;) {
        await this.#catchUp();
        const planned = await this.#plan(propose, options);
        if (options.dryRun || planned.writes.length === 0) return planned;
        // Only a lost race is tried again. A commit that failed may be stored all the same.
        if (await this.#append(planned, options)) return planned;
      }
    });
  }

  /** Lets the commits under way finish first. */
  close(): Promise<void> {
    this.#closed = true;
    this.#follower?.stop();
    return this.#commits.run(() => this.store.close());
  }

  async #plan(propose: Proposal, { baseRevision }: CommitOptions): Promise<Plan> {
    const before = this.#snapshot;
    const { writes, wanted } = await propose(before);
    if (baseRevision !== undefined) {
      const ids = wanted.filter(({ kind }) => kind === 'version').map(({ key }) => key);
      await this.#requireUntouched(ids, baseRevision);
    }
    if (writes.length === 0) return { before, after: before, writes, changed: [] };
    const planned = await runInSlices(plan(before, writes));
    if (planned.after.rules.contract.size > 0) {
      // Ajv is slow to load, and a registry without contracts never needs it.
      const { enforceContracts } = await import('./contracts.js');
      await runInSlices(enforceContracts(planned));
    }
    return planned;
  }

  async #requireUntouched(ids: readonly string[], baseRevision: number): Promise<void> {
    const { revision } = this.#snapshot;
    if (baseRevision > revision) {
      const message = `the base revision is ${baseRevision}, but the store is only at ${revision}`;
      throw new StemmaError('revision_conflict', message);
    }
    const conflicts = await this.store.state.writtenAfter(baseRevision, 'version', ids);
    if (conflicts.length === 0) return;
    throw new StemmaError(
      'revision_conflict',
      `${listSome(conflicts)} changed after revision ${baseRevision}`,
      { conflicts },
    );
  }

  async #append(planned: Plan, options: CommitOptions): Promise<boolean> {
    const [author, message] = [options.author ?? ANONYMOUS, options.message ?? ''];
    const header = { time: new Date().toISOString(), author, message };
    const won = await this.store.log.append(await runInSlices(encodeCommit(planned, header)));
    if (won) this.#advance(planned.after, header.time);
    return won;
  }

  #advance(snapshot: Snapshot, time: string): void {
    this.#snapshot = snapshot;
    this.#time = time;
    this.emit('advance');
  }

  /** Looks at the store outside the queue, so that a long commit cannot delay a revocation. */
  async #check(): Promise<void> {
    if (this.#closed) return;
    const { revision } = this.#snapshot;
    const status = await this.store.status(revision);
    if (status.tokensVersion !== this.keyring.version) await this.keyring.reload();
    if (status.head === revision && this.#isOurLog(status)) this.#catchUpFailure = undefined;
    else this.#queueCatchUp();
    if (this.#catchUpFailure) throw this.#catchUpFailure;
  }

  #queueCatchUp(): void {
    if (this.#isCatchUpQueued) return;
    this.#isCatchUpQueued = true;
    this.#commits.run(async () => {
      this.#isCatchUpQueued = false;
      this.#catchUpFailure = await this.#catchUp().catch((error: unknown) => error);
    });
  }

  /** Applies what the log has and the snapshot lacks. */
  async #catchUp(): Promise<void> {
    const status = await this.store.status(this.#snapshot.revision);
    if (!this.#isOurLog(status)) {
      // A database that was rewound in place will give out the same revisions for other commits.
      await this.store.retireId(this.#storeId);
      await this.#load();
      this.emit('reset');
      return;
    }
    if (status.tokensVersion !== this.keyring.version) await this.keyring.reload();
    for await (const commit of this.store.log.commits(this.#snapshot.revision, status.head)) {
      this.#advance((await runInSlices(replay(this.#snapshot, commit))).after, commit.time);
    }
  }

  #isOurLog({ id, time }: Status): boolean {
    return id === this.#storeId && time === this.#time;
  }

  async #load(): Promise<void> {
    const { head } = await this.store.status(0);
    const { id, time } = await this.store.status(head);
    await this.keyring.reload();
    this.#snapshot = await loadSnapshot(this.store, head);
    [this.#storeId, this.#time] = [id, time];
  }
}
