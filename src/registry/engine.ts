import { StemmaError } from '../core/errors.js';
import type { Snapshot } from '../core/model/snapshot.js';
import { type Plan, plan } from '../core/planning/plan.js';
import { openStore } from '../store/open.js';
import type { Store } from '../store/store.js';
import { Queue } from '../support/queue.js';
import { runInSlices } from '../support/task.js';
import { listSome } from '../support/text.js';
import { encodeCommit, loadSnapshot, replay } from './log.js';
import type { Proposal } from './proposals.js';

export interface CommitOptions {
  readonly message?: string;
  readonly author?: string;
  /** Refuse the commit if a document that it touches was written after this revision. */
  readonly baseRevision?: number;
  /** Make every check and show the impact, but store nothing. */
  readonly dryRun?: boolean;
}

const ANONYMOUS = 'anonymous';

/** Holds the current snapshot, and moves it forward one commit at a time. */
export class Engine {
  #snapshot: Snapshot;
  #closed = false;
  readonly #commits = new Queue();

  private constructor(
    readonly store: Store,
    snapshot: Snapshot,
  ) {
    this.#snapshot = snapshot;
  }

  static async open(location: string): Promise<Engine> {
    const store = await openStore(location);
    try {
      return new Engine(store, await loadSnapshot(store));
    } catch (error) {
      await store.close();
      throw error;
    }
  }

  get snapshot(): Snapshot {
    return this.#snapshot;
  }

  /** Resolves once the commit is durable and readers see it. A plan with no writes made none. */
  async commit(propose: Proposal, options: CommitOptions = {}): Promise<Plan> {
    if (this.#closed) throw new StemmaError('unavailable', 'the registry is closed');
    return this.#commits.run(async () => {
      for (;;) {
        await this.#catchUp();
        const planned = await this.#plan(propose, options);
        if (options.dryRun || planned.writes.length === 0) return planned;
        if (await this.#append(planned, options)) return planned;
      }
    });
  }

  /** Lets the commits under way finish first. */
  close(): Promise<void> {
    this.#closed = true;
    return this.#commits.run(() => this.store.close());
  }

  async #plan(propose: Proposal, { baseRevision }: CommitOptions): Promise<Plan> {
    const before = this.#snapshot;
    const { writes, touched } = await propose(before);
    if (baseRevision !== undefined) await this.#requireUntouched(touched, baseRevision);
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
    const conflicts = await this.store.writtenAfter(baseRevision, 'version', ids);
    if (conflicts.length === 0) return;
    throw new StemmaError(
      'revision_conflict',
      `${listSome(conflicts)} changed after revision ${baseRevision}`,
      { conflicts },
    );
  }

  async #append(planned: Plan, options: CommitOptions): Promise<boolean> {
    const { author = ANONYMOUS, message = '' } = options;
    const header = { time: new Date().toISOString(), author, message };
    const won = await this.store.append(await runInSlices(encodeCommit(planned, header)));
    if (won) this.#snapshot = planned.after;
    return won;
  }

  /** Applies what the log has and the snapshot lacks, such as a commit whose outcome was unknown. */
  async #catchUp(): Promise<void> {
    const head = await this.store.head();
    for await (const commit of this.store.commits(this.#snapshot.revision, head)) {
      this.#snapshot = (await runInSlices(replay(this.#snapshot, commit))).after;
    }
  }
}
