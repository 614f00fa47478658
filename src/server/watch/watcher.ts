import type { ServerResponse } from 'node:http';
import type { Connection } from '../../registry/readers/connection.js';
import type { Caller } from '../access/caller.js';
import type { Listener, Update } from './listener.js';

/** A reader that takes nothing for this many heartbeats has gone without saying so. */
const MOST_MISSED_HEARTBEATS = 4;

/** One open stream. However far behind its reader falls, at most one more event waits for it. */
export class Watcher implements Listener {
  about: string | undefined;
  #waiting: Buffer | undefined;
  #missedHeartbeats = 0;

  constructor(
    private readonly response: ServerResponse,
    private readonly caller: Caller,
    readonly target?: Listener['target'],
    private readonly connection?: Connection,
  ) {}

  tell({ event, delivery }: Update): number {
    const bytes = event(this.caller);
    this.send(bytes);
    if (delivery && !this.response.writableEnded) this.connection?.send(delivery);
    return bytes.length;
  }

  send(event: Buffer): void {
    this.endIfLapsed();
    if (this.response.writableEnded) return;
    if (!this.response.writableNeedDrain) {
      this.response.write(event);
      return;
    }
    if (!this.#waiting) this.response.once('drain', () => this.#sendWaiting());
    this.#waiting = event;
  }

  heartbeat(comment: Buffer): void {
    if (!this.response.writableNeedDrain) {
      this.#missedHeartbeats = 0;
      this.send(comment);
    } else if (++this.#missedHeartbeats > MOST_MISSED_HEARTBEATS) {
      this.response.destroy();
    }
  }

  endIfLapsed(): void {
    if (this.caller.isLive()) return;
    this.#waiting = undefined;
    this.end();
  }

  /** Ends the stream after the last event, which is never skipped. */
  end(isStop = false): void {
    this.connection?.close(isStop ? 'stopped' : 'dropped');
    if (!this.response.writableEnded) this.response.end(this.#waiting);
    this.#waiting = undefined;
  }

  #sendWaiting(): void {
    const event = this.#waiting;
    this.#waiting = undefined;
    this.#missedHeartbeats = 0;
    if (event) this.send(event);
  }
}
