import type { Delivery } from './delivery.js';
import type { Reader, Visitor } from './reader.js';
import type { Closing, Roster } from './roster.js';
import type { Usage } from './usage.js';

/** What a stream or a wait needs of the list of readers. */
export interface Noting {
  readonly roster: Roster;
  /** Absent for a wait, which is counted when it is answered. */
  readonly usage: Usage | undefined;
  readonly open: Set<Connection>;
}

/**
 * An open stream or wait. During a restart, two processes may have one under the same name. The list
 * then shows the one that came last, and the other has no say while that is live.
 */
export class Connection {
  #last: Delivery | undefined;
  #countedDay: string | undefined;

  /** @param end Ends it, so that its reader connects again. */
  constructor(
    private readonly noting: Noting,
    private readonly visitor: Visitor | undefined,
    private readonly end: () => void,
  ) {
    noting.open.add(this);
  }

  send(delivery: Delivery): void {
    const { visitor, noting } = this;
    if (!noting.open.has(this)) return;
    const now = Date.now();
    const listed = this.#listed();
    if (delivery.usageKey !== this.#last?.usageKey) this.#countedDay = undefined;
    this.#last = delivery;
    this.#count(now);
    if (visitor && (!listed || listed.isProcessOf(visitor)))
      noting.roster.noteSent(delivery, visitor, true, now);
  }

  close(how: Closing = 'dropped'): void {
    if (!this.noting.open.delete(this)) return;
    const listed = this.#listed();
    if (this.visitor && listed?.isProcessOf(this.visitor))
      this.noting.roster.noteClosed(listed, how, Date.now());
  }

  /** Call it now and then. It counts a new day, and puts right a list that has lost sight of this connection. */
  tend(now: number): void {
    const {
      visitor,
      noting: { roster },
    } = this;
    this.#count(now);
    const listed = this.#listed();
    if (!visitor || !listed || !this.#last) return;
    if (!listed.isProcessOf(visitor)) {
      // What it had reported is lost, and it says that again once it has reconnected.
      if (!roster.isLive(listed, now)) this.end();
    } else if (!listed.hasLeft && !roster.isConnected(listed)) {
      roster.noteSent(this.#last, visitor, true, now);
    }
  }

  #listed(): Reader | undefined {
    const key = this.#last?.referenceKey;
    return this.visitor && key !== undefined
      ? this.noting.roster.table.find(key, this.visitor.name)
      : undefined;
  }

  #count(now: number): void {
    const { usage } = this.noting;
    if (!usage || !this.#last || usage.dayAt(now) === this.#countedDay) return;
    this.#countedDay = usage.dayAt(now);
    usage.count(this.#last, now);
  }
}
