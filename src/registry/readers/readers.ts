import { setTimeout as sleep } from 'node:timers/promises';
import { invalidRequest } from '../../core/errors.js';
import { unavailable, unlessUnavailable } from '../../store/database.js';
import { isPauseDue, runInSlices, type Task } from '../../support/task.js';
import type { ReaderPage, ReadersQuery, Report } from '../../wire/readers.js';
import type { Engine } from '../commits/engine.js';
import { type Job, Jobs } from '../jobs.js';
import { Connection } from './connection.js';
import { Deliveries, type Delivery, type Reference } from './delivery.js';
import { listReaders } from './list-readers.js';
import { type Served, Tags } from './outlook.js';
import type { Reader, Visitor } from './reader.js';
import { Reveals } from './reveals.js';
import { DEFAULT_MAX_READERS, Roster } from './roster.js';
import { Sharing } from './sharing.js';
import { type Change, type Sighting, survey } from './survey.js';
import { Usage } from './usage.js';

/** A change waits this long for others to be stored with. */
const GATHER_MS = 200;
const SHARE_MS = 1000;
const SWEEP_MS = 10_000;
const USAGE_MS = 30_000;
const REVEALS_MS = 5000;
/** How long a report waits for the news of its read, which another server may have answered. */
const REPORT_PATIENCE_MS = 1500;
const LONGEST_CLOSE_MS = 2000;

/** Who reads what. Noting a read only touches memory; jobs store that, and fetch what other servers have noted. */
export class Readers {
  readonly deliveries = new Deliveries();
  readonly usage: Usage;
  readonly reveals: Reveals;
  readonly #roster = new Roster(
    () => this.#sharingJob.wake(GATHER_MS),
    () => this.engine.snapshot.settings,
  );
  readonly #tags = new Tags();
  readonly #open = new Set<Connection>();
  readonly #sharing: Sharing;
  readonly #jobs: Jobs;
  readonly #sharingJob: Job;
  readonly #heartbeat: Job;
  #hasBeaten = false;
  #isServing = false;

  constructor(
    private readonly engine: Engine,
    private readonly served: () => Served,
  ) {
    this.usage = new Usage(engine.store.usage);
    this.reveals = new Reveals(engine.store.secrets);
    this.#sharing = new Sharing(engine.store, this.#roster, this.deliveries);
    this.#jobs = new Jobs((name, error) => engine.report(name, error));
    this.#sharingJob = this.#jobs.repeat('list of readers', async () => {
      await this.#share();
      return this.#sharing.hasRefreshes ? GATHER_MS : SHARE_MS;
    });
    this.#heartbeat = this.#jobs.repeat('heartbeat', () => this.#beat());
    engine.on('reset', () => this.#sharing.startOver());
  }

  /** Starts the jobs. A registry with no server notes nothing, and needs none. */
  serve(max = DEFAULT_MAX_READERS): void {
    if (!Number.isSafeInteger(max) || max < 0)
      throw invalidRequest('"maxReaders" must be a whole number');
    this.#roster.max = max;
    if (this.#isServing) return;
    this.#isServing = true;
    this.#sharingJob.wake();
    this.#every(SHARE_MS, 'check of connections', () => runInSlices(this.#tendConnections()));
    this.#every(SWEEP_MS, 'sweep of readers', () => runInSlices(this.#sharing.sweep(Date.now())));
    this.#every(USAGE_MS, 'usage', () => this.usage.flush());
    this.#every(REVEALS_MS, 'reveals', () => this.reveals.flush());
  }

  /** @param visitor None for a read that is only counted. */
  note(delivery: Delivery, visitor: Visitor | undefined): void {
    const now = Date.now();
    this.usage.count(delivery, now);
    if (visitor) this.#roster.noteSent(delivery, visitor, false, now);
  }

  connect(kind: 'stream' | 'wait', visitor: Visitor | undefined, end: () => void): Connection {
    if (this.#open.size === 0) this.#heartbeat.wake();
    const usage = kind === 'stream' ? this.usage : undefined;
    return new Connection({ roster: this.#roster, usage, open: this.#open }, visitor, end);
  }

  /** Gives the reader, unless the report is not about what that was last sent. */
  async report(
    reference: Reference,
    token: string | undefined,
    report: Report,
  ): Promise<Reader | undefined> {
    const take = () => this.#roster.noteReport(reference, token, report);
    const deadline = performance.now() + (this.engine.store.remote ? REPORT_PATIENCE_MS : 0);
    for (let reader = take(); ; await sleep(GATHER_MS - (Date.now() % GATHER_MS))) {
      if (reader) return reader;
      if (!this.engine.isInTouch)
        throw unavailable(new Error('another server may know this reader'), false);
      await this.#sharing.pull();
      reader = take();
      if (reader || performance.now() >= deadline) return reader;
    }
  }

  /** With all that other servers have stored. Without the database, it is what this one knows. */
  async list(
    query: ReadersQuery,
    isShown: (platformInEnv: string) => boolean,
  ): Promise<ReaderPage> {
    const { engine } = this;
    if (engine.isInTouch)
      await Promise.all([this.#sharing.pull(), engine.store.remote && engine.caughtUp()]).catch(
        unlessUnavailable,
      );
    return this.listKnown(query, isShown);
  }

  /** The same, with no wait for the database. */
  listKnown(query: ReadersQuery, isShown: (platformInEnv: string) => boolean): Promise<ReaderPage> {
    const known = { roster: this.#roster, served: this.served(), tags: this.#tags };
    return runInSlices(listReaders(known, query, isShown));
  }

  /** Fetches what other servers have stored. Throws if the database is away. */
  refresh(): Promise<void> {
    return this.#sharing.pull();
  }

  /** Goes through the readers to whom a candidate would give another body than the store, until `visit` gives true. */
  survey(change: Change, visit: (sighting: Sighting) => unknown): Promise<void> {
    return runInSlices(survey(this.#roster, this.#tags, change, visit));
  }

  /** Stores what it can in a short time. A database that is away must not hold up the stop. */
  async close(): Promise<void> {
    const storing = this.#jobs.stop().then(async () => {
      if (!this.#isServing || !this.engine.isInTouch) return;
      await this.reveals.flush();
      await this.usage.flush();
      await runInSlices(this.#sharing.sweep(Date.now(), 0));
      await this.#share();
    });
    await Promise.race([
      storing.catch((error: unknown) => this.engine.report('list of readers', error)),
      sleep(LONGEST_CLOSE_MS, undefined, { ref: false }),
    ]);
  }

  #every(milliseconds: number, name: string, work: () => Promise<void>): void {
    this.#jobs.repeat(name, () => work().then(() => milliseconds)).wake(milliseconds);
  }

  async #share(): Promise<void> {
    if (!this.engine.isInTouch) return;
    await this.#sharing.pull();
    await this.#sharing.push();
  }

  /** Only while this server has connections to vouch for, and others to tell. */
  async #beat(): Promise<number | undefined> {
    const { store, isInTouch } = this.engine;
    if (!store.remote || this.#open.size === 0) return undefined;
    if (!isInTouch) return SHARE_MS;
    await store.readers.keepAlive(this.#roster.server);
    if (!this.#hasBeaten) await store.readers.dropDeadServers();
    this.#hasBeaten = true;
    return SHARE_MS;
  }

  *#tendConnections(): Task<void> {
    for (const connection of this.#open) {
      connection.tend(Date.now());
      if (isPauseDue()) yield;
    }
  }
}
