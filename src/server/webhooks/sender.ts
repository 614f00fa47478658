import { randomUUID } from 'node:crypto';
import { setMaxListeners } from 'node:events';
import type { Engine } from '../../registry/commits/engine.js';
import type { Delivery } from '../../store/webhooks.js';
import { messageOf } from '../../support/text.js';
import type { ThrottledLog } from '../log.js';
import { sendEvent } from './send.js';

const TICK_MS = 500;
/** How soon another server takes over from one that was killed. */
const TURN_MS = 3500;
const RENEWAL_MS = 1000;
const FIRST_DELAY_MS = 500;
const LONGEST_DELAY_MS = 60_000;

/** Sends each webhook its events, one at a time. Webhooks do not wait for each other, nor commits for them. */
export class WebhookSender {
  /** A file has one server, which need not wait for the turn that it held before a restart. */
  readonly #holder: string;
  readonly #rounds = new Map<string, Promise<void>>();
  readonly #stop = new AbortController();
  readonly #timer: NodeJS.Timeout;
  /** Spares a store with no webhooks a query after each commit. */
  #hasWebhooks = true;
  #wakings = 0;
  #isLooking = false;

  constructor(
    private readonly engine: Engine,
    readonly allowsPrivate: boolean,
    private readonly log: ThrottledLog,
  ) {
    const { remote } = engine.store;
    setMaxListeners(0, this.#stop.signal);
    this.#holder = remote ? randomUUID() : 'the server';
    this.#timer = setInterval(() => (remote ? this.look() : this.#lookIfAny()), TICK_MS).unref();
    engine.on('advance', this.#lookIfAny);
  }

  /** Call it when a webhook has been saved. */
  async wake(): Promise<void> {
    this.#wakings++;
    this.#hasWebhooks = true;
    await this.look();
  }

  /** Starts on what is due. Whatever fails, as while the database is down, is found again at the next tick. */
  async look(): Promise<void> {
    if (this.#isLooking || this.#stop.signal.aborted || !this.engine.isInTouch) return;
    this.#isLooking = true;
    const wakings = this.#wakings;
    const found = await this.engine.store.webhooks.survey(this.#holder).catch(this.#report);
    this.#isLooking = false;
    this.#hasWebhooks = found?.length !== 0 || wakings !== this.#wakings;
    for (const { id, due } of found ?? []) {
      if (!due || this.#rounds.has(id) || this.#stop.signal.aborted) continue;
      this.#rounds.set(
        id,
        this.#makeRound(id)
          .catch(this.#report)
          .finally(() => this.#rounds.delete(id)),
      );
    }
  }

  async close(): Promise<void> {
    clearInterval(this.#timer);
    this.engine.off('advance', this.#lookIfAny);
    this.#stop.abort();
    await Promise.all(this.#rounds.values());
  }

  readonly #report = (error: unknown): undefined => {
    this.engine.report('webhook sender', error);
  };

  readonly #lookIfAny = (): void => {
    if (this.#hasWebhooks) this.look();
  };

  async #makeRound(id: string): Promise<void> {
    const { webhooks } = this.engine.store;
    const lost = new AbortController();
    const giveUp = () => lost.abort();
    let expiry: NodeJS.Timeout | undefined;
    const keepTurn = async (): Promise<void> => {
      // Counted from before asking, so that we stop sending before another server can start.
      const next = setTimeout(giveUp, TURN_MS).unref();
      const isHeld = await webhooks.hold(id, this.#holder, TURN_MS).catch(this.#report);
      clearTimeout(expiry);
      expiry = this.engine.store.remote ? next : void clearTimeout(next);
      if (!isHeld) giveUp();
    };

    await keepTurn();
    let renewing = Promise.resolve();
    const renewal = setInterval(() => (renewing = renewing.then(keepTurn)), RENEWAL_MS).unref();
    this.#stop.signal.addEventListener('abort', giveUp);
    let failure: { message: string; delay: number } | undefined;
    try {
      while (!lost.signal.aborted && !this.#stop.signal.aborted && !failure) {
        const delivery = await webhooks.next(id, this.#holder);
        if (!delivery || lost.signal.aborted) break;
        failure = await this.#try(delivery, lost.signal);
        if (!failure) await webhooks.delivered(id, delivery.revision);
      }
    } finally {
      clearInterval(renewal);
      this.#stop.signal.removeEventListener('abort', giveUp);
      await renewing;
      clearTimeout(expiry);
      await webhooks.release(id, this.#holder, lost.signal.aborted ? undefined : failure);
    }
  }

  async #try(
    delivery: Delivery,
    stop: AbortSignal,
  ): Promise<{ message: string; delay: number } | undefined> {
    try {
      await sendEvent(delivery, this.allowsPrivate, stop);
      return undefined;
    } catch (error) {
      const message = messageOf(error) || String((error as NodeJS.ErrnoException).code);
      if (!stop.aborted)
        this.log.warn('a webhook failed', {
          webhook: delivery.webhook.id,
          revision: delivery.revision,
          reason: message,
        });
      return {
        message,
        delay: Math.min(LONGEST_DELAY_MS, FIRST_DELAY_MS * 2 ** delivery.failures),
      };
    }
  }
}
