import { randomUUID } from 'node:crypto';
import { LRUCache } from 'lru-cache';
import type { Settings } from '../../core/model/settings.js';
import type { Report } from '../../wire/readers.js';
import { type Delivery, keyOfReference, type Reference } from './delivery.js';
import type { Reader, ReaderRecord, Visitor } from './reader.js';
import { ReaderTable } from './table.js';

export const DEFAULT_MAX_READERS = 100_000;
const POLL_LAPSE_MS = 120_000;
/** A poll that comes later than this is stored at once, before other servers take its reader for gone. */
const URGENT_AFTER_MS = 90_000;

/** A server says every second that it is there. */
const FRESH_MS = 3500;
/** How long the readers of a server that has gone are given to come back. */
const RESTART_MS = 60_000;

/** An `orphaned` reader has lost its server, through no fault of its own. */
export type Presence = 'live' | 'orphaned' | 'gone';

/** Why a stream or a wait has ended. After one that was `answered`, its reader is expected back. */
export type Closing = 'dropped' | 'answered' | 'stopped';

/** The list of readers in this process: the rules for changing it, its limit, and what is yet to be stored. */
export class Roster {
  readonly table = new ReaderTable();
  readonly server = randomUUID().slice(0, 13);
  max = DEFAULT_MAX_READERS;
  /** Those that share the database, each with how long ago it was last heard of. */
  #otherServers: ReadonlyMap<string, number> = new Map();
  /** Since when this process has known of each server that it is not there. */
  readonly #missedSince = new LRUCache<string, number>({ max: 1000 });
  readonly changed = new Set<Reader>();
  /** Those that have gone from the table, but not yet from the database. */
  readonly dropped = new Set<Reader>();

  /** @param onChange Called when something is to be stored, after nothing was. */
  constructor(
    private readonly onChange: () => void,
    private readonly settings: () => Settings,
  ) {}

  readonly isConnected = ({ server }: Reader): boolean =>
    server !== undefined && (server === this.server || this.#otherServers.has(server));

  isLive(reader: Reader, now: number): boolean {
    const isExpected = reader.polls && now - reader.seenAt < POLL_LAPSE_MS;
    return !reader.hasLeft && (isExpected || this.isConnected(reader));
  }

  hearOf(otherServers: ReadonlyMap<string, number>): void {
    this.#otherServers = otherServers;
    for (const [server, ageMs] of otherServers)
      if (ageMs <= FRESH_MS) this.#missedSince.delete(server);
  }

  /** Stricter than `isLive`, for evidence: a reader whose server has just gone quiet may or may not be there. */
  presenceOf(reader: Reader, now: number): Presence {
    const { server, hasLeft } = reader;
    if (
      !hasLeft &&
      server !== undefined &&
      server !== this.server &&
      !((this.#otherServers.get(server) ?? Infinity) <= FRESH_MS)
    ) {
      const since = this.#missedSince.get(server) ?? now;
      this.#missedSince.set(server, since);
      if (now - since < RESTART_MS) return 'orphaned';
    }
    return this.isLive(reader, now) ? 'live' : 'gone';
  }

  /** @param isHeld Whether it came by a stream or a wait that stays open. */
  noteSent(
    { reference, referenceKey, sent }: Delivery,
    visitor: Visitor,
    isHeld: boolean,
    now: number,
  ): void {
    if (referenceKey === undefined) return;
    const known = this.table.find(referenceKey, visitor.name);
    // Someone who tries a reader's name by hand must not wipe out what that has reported.
    if (known?.instance !== undefined && visitor.instance === undefined && this.isLive(known, now))
      if (this.isConnected(known) || known.sent.etag === sent.etag) return;

    const reader =
      known ?? this.table.add(reference, visitor.name, sent, visitor.credentials.token);
    const { token } = reader;
    const hasNewBody = reader.noteSent(sent, visitor, now);
    const hasNewContext = reader.noteContext(visitor.context, this.settings());
    const server = isHeld ? this.server : this.isConnected(reader) ? reader.server : undefined;
    const hasNewPlace = reader.noteSeen(server, !isHeld, now);
    this.table.renew(reader, token);
    if (hasNewBody || hasNewContext || hasNewPlace || now - reader.storedSeenAt > URGENT_AFTER_MS)
      this.markChanged(reader);
    if (!known) this.#trim();
  }

  noteClosed(reader: Reader, how: Closing, now: number): void {
    if (reader.server !== this.server) return;
    // No server has that name, so it is not connected, and all can tell why.
    reader.noteSeen(
      how === 'stopped' ? `${this.server} stopped` : undefined,
      how === 'answered',
      now,
    );
    this.table.renew(reader, reader.token);
    this.markChanged(reader);
  }

  /** Gives the reader, if the report is about what that was last sent. */
  noteReport(reference: Reference, token: string | undefined, report: Report): Reader | undefined {
    const reader = this.table.find(keyOfReference(reference), report.reader);
    if (!reader?.isAbout(report, token)) return undefined;
    if (reader.noteReport(report, Date.now())) this.markChanged(reader);
    return reader;
  }

  /** Takes in what the database has of a reader. */
  merge(reference: Reference, name: string, record: ReaderRecord): void {
    const reader =
      this.table.find(keyOfReference(reference), name) ??
      this.table.add(reference, name, record.sent, record.token);
    const { token, seenAt } = reader;
    reader.merge(record);
    reader.storedSeenAt = record.seenAt;
    if (reader.seenAt !== seenAt || reader.token !== token) this.table.sortIn(reader, token);
    this.#trim();
  }

  markChanged(reader: Reader): void {
    if (this.changed.size === 0) this.onChange();
    this.changed.add(reader);
  }

  drop(reader: Reader): void {
    this.table.remove(reader);
    this.changed.delete(reader);
    if (reader.storedSeenAt > 0) this.dropped.add(reader);
  }

  #trim(): void {
    while (this.table.size > this.max) this.drop(this.table.firstToGo(this.isConnected));
  }
}
