import type { Engine } from '../../registry/commits/engine.js';
import { Jobs } from '../../registry/jobs.js';
import { unlessUnavailable } from '../../store/database.js';

const FLUSH_MS = 60_000;

/** Stores now and then when each token was last used, so that a request never waits for that. */
export class TokenUses {
  readonly #jobs: Jobs;

  /** @param recent The times that are not stored yet, by the id of a token. Requests add to it. */
  constructor(
    private readonly engine: Engine,
    private readonly recent: Map<string, number>,
  ) {
    this.#jobs = new Jobs((name, error) => engine.report(name, error));
    this.#jobs.repeat('token uses', () => this.#flush().then(() => FLUSH_MS)).wake(FLUSH_MS);
  }

  /** By the id of a token. Without the database, only this server's recent ones. */
  async all(): Promise<Map<string, string>> {
    const stored = await this.engine.store.accessLog.lastUses().catch(unlessUnavailable);
    const uses = stored ?? new Map<string, string>();
    for (const [id, time] of this.#unstored()) if (time > (uses.get(id) ?? '')) uses.set(id, time);
    return uses;
  }

  async close(): Promise<void> {
    await this.#jobs.stop();
    // A database that is away must not hold up the stop.
    this.#flush().catch(() => {});
  }

  #unstored(): [string, string][] {
    return Array.from(this.recent, ([id, time]) => [id, new Date(time).toISOString()]);
  }

  async #flush(): Promise<void> {
    const uses = this.#unstored();
    if (uses.length === 0 || !this.engine.isInTouch) return;
    await this.engine.store.accessLog.noteUses(uses);
    for (const [id, time] of uses)
      if (this.recent.get(id) === Date.parse(time)) this.recent.delete(id);
  }
}
