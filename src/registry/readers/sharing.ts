import type { Connection } from '../../store/database.js';
import type { ReaderRow } from '../../store/readers.js';
import type { Store } from '../../store/store.js';
import { Queue } from '../../support/queue.js';
import { isPauseDue, nextSlice, type Task } from '../../support/task.js';
import type { Deliveries } from './delivery.js';
import type { Reader, ReaderRecord } from './reader.js';
import type { Roster } from './roster.js';

const ROWS_PER_TRANSACTION = 500;
/** So that rows with nothing new but their time do not hold up those with news. */
const REFRESHES_PER_PUSH = 5000;
/** Storing is the larger part of what a polling reader costs, so it waits until other servers would soon take that for gone. */
const REFRESH_AFTER_MS = 75_000;
const KEPT_MS = 86_400_000;
/** If a server dies, its connected readers were last seen at most this long before. */
const CONNECTED_REFRESH_MS = 600_000;

/** Keeps the roster and the database in step. Through that, each server hears what the others have noted. */
export class Sharing {
  /** Of the last row that this process has read or written. */
  #version = 0;
  #isLoaded = false;
  /** Those whose `seenAt` alone has moved. */
  #refreshes: Reader[] = [];
  #nextPull: Promise<void> | undefined;
  readonly #turns = new Queue();

  constructor(
    private readonly store: Store,
    private readonly roster: Roster,
    private readonly deliveries: Deliveries,
  ) {}

  get hasRefreshes(): boolean {
    return this.#refreshes.length > 0;
  }

  /** All who ask before it has begun share one. */
  pull(): Promise<void> {
    // Nobody else writes to a SQLite file.
    if (this.#isLoaded && !this.store.remote) return Promise.resolve();
    this.#nextPull ??= this.#turns.run(async () => {
      this.#nextPull = undefined;
      await this.#readNews();
      // After the rows, so that no row names a server that is too new for this.
      if (this.store.remote) this.roster.hearOf(await this.store.readers.liveServers());
      this.#isLoaded = true;
    });
    return this.#nextPull;
  }

  async push(): Promise<void> {
    const { changed, dropped, table } = this.roster;
    const gone = [...dropped];
    const due = new Set([...changed, ...this.#refreshes.splice(-REFRESHES_PER_PUSH)]);
    const waiting = [...due].reverse();
    changed.clear();
    // Deletions come first, as a reader that was dropped may be back.
    while (gone.length + waiting.length > 0) {
      const droppedNow = gone.splice(-ROWS_PER_TRANSACTION);
      const batch = gone.length > 0 ? [] : waiting.splice(-ROWS_PER_TRANSACTION).reverse();
      await this.#turns
        .run(() => this.#save(batch, droppedNow))
        .catch((error: unknown) => {
          for (const reader of [...batch, ...waiting]) if (table.has(reader)) changed.add(reader);
          throw error;
        });
      for (const reader of droppedNow) dropped.delete(reader);
      await nextSlice();
    }
  }

  /** For a database that has gone back to an earlier state. */
  startOver(): void {
    this.#version = 0;
    for (const { readers } of this.roster.table.audiences())
      for (const reader of readers.values()) this.roster.markChanged(reader);
  }

  /** Drops the readers that have been gone for a day, and finds those that have been seen since they were stored. */
  *sweep(now: number, olderThanMs = REFRESH_AFTER_MS): Task<void> {
    const { roster } = this;
    const refreshes: Reader[] = [];
    for (const { readers } of roster.table.audiences()) {
      for (const reader of readers.values()) {
        const age = now - reader.seenAt;
        if (reader.server === roster.server && age > CONNECTED_REFRESH_MS) reader.seenAt = now;
        else if (age > KEPT_MS && !roster.isConnected(reader)) roster.drop(reader);
        const { seenAt, storedSeenAt } = reader;
        if (seenAt > storedSeenAt && now - storedSeenAt >= olderThanMs) refreshes.push(reader);
        if (isPauseDue()) yield;
      }
    }
    this.#refreshes = refreshes;
  }

  async #save(batch: readonly Reader[], dropped: readonly Reader[]): Promise<void> {
    const { roster, store } = this;
    this.#version = await store.readers.save(async (transaction) => {
      if (store.remote) await this.#readNews(transaction);
      const rows = batch
        .filter((reader) => roster.table.has(reader))
        .map((reader): ReaderRow => {
          reader.storedSeenAt = reader.seenAt;
          return { id: idOf(reader), record: JSON.stringify(reader.toRecord()) };
        });
      return { rows, droppedIds: dropped.map(idOf) };
    });
  }

  async #readNews(transaction?: Connection): Promise<void> {
    const { readers } = this.store;
    const latest = await readers.latestVersion(transaction);
    if (latest < this.#version) this.startOver();
    while (this.#version < latest) {
      const rows = await readers.after(this.#version, transaction);
      for (const row of rows) {
        const [platform, environment, selector, name] = JSON.parse(row.id);
        const record: ReaderRecord = JSON.parse(row.record);
        record.sent = this.deliveries.shared(record.sent);
        this.roster.merge(
          { platform, environment: environment ?? undefined, selector },
          name,
          record,
        );
      }
      this.#version = rows.at(-1)?.version ?? latest;
      await nextSlice();
    }
  }
}

function idOf({ reference: { platform, environment, selector }, name }: Reader): string {
  return JSON.stringify([platform, environment, selector, name]);
}
