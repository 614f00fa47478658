import type { Delivery } from '../../registry/readers/delivery.js';
import type { Caller } from '../access/caller.js';
import type { Asker } from '../reads/select.js';

/** What a state looks like to a listener. States that are `about` the same are no news. */
export interface Update {
  readonly about: string;
  /** Absent if the event says only that something has changed. */
  readonly delivery?: Delivery;
  /** @param caller Whom it is about to be sent to. */
  event(caller: Caller): Buffer;
}

/** A stream or a wait, as its channel sees it. */
export interface Listener {
  readonly target?: Asker;
  /** What it was last told of. */
  about: string | undefined;
  /** Gives how many bytes that wrote. */
  tell(update: Update): number;
  heartbeat?(comment: Buffer): void;
  endIfLapsed(): void;
  /** @param isStop Whether the server ends them all. */
  end(isStop?: boolean): void;
}
