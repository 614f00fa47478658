import { randomUUID } from 'node:crypto';
import type { Engine } from '../../registry/commits/engine.js';
import { type Job, Jobs, LEASE_MS, whileHolding } from '../../registry/jobs.js';
import type { Announcement } from '../../registry/webhooks/events.js';
import type { Delivery, Failure, StoredWebhook } from '../../store/webhooks.js';
import { messageOf } from '../../support/text.js';
import type { ThrottledLog } from '../log.js';
import { Refused, sendEvent } from './post-event.js';

const TICK_MS = 500;
const FIRST_DELAY_MS = 500;
const LONGEST_DELAY_MS = 60_000;
const NAME = 'webhook sender';

/** Sends each webhook its events, one at a time. Webhooks do not wait for each other, nor commits for them. */
export class WebhookSender {
  /** A file has one server, which need not wait for the lease that it held before a restart. */
  readonly #holder: string;
  readonly #jobs: Jobs;
  readonly #survey: Job;
  /** Spares a store with no webhooks a query after each commit. */
  #hasWebhooks = true;

  constructor(
    private readonly engine: Engine,
    readonly allowsPrivate: boolean,
    private readonly log: ThrottledLog,
  ) {
    this.#holder = engine.store.remote ? randomUUID() : 'the server';
    this.#jobs = new Jobs((name, error) => engine.report(name, error));
    this.#survey = this.#jobs.repeat(NAME, () => this.#startDue());
    this.#survey.wake(TICK_MS);
    engine.on('advance', this.#wakeIfAny);
  }

  /** Call it when a webhook has been saved. */
  wake(): void {
    this.#survey.wake();
  }

  /** Sends one event past the queue. Gives why that failed, if it did. */
  async test(webhook: StoredWebhook, author: string): Promise<string | undefined> {
    const { revision } = this.engine.snapshot;
    const event: Announcement = {
      type: 'test',
      timestamp: new Date().toISOString(),
      data: { revision, author, message: '', changedCount: 0, changed: [] },
    };
    const delivery = {
      webhook,
      store: 'test',
      revision,
      failures: 0,
      event: JSON.stringify(event),
    };
    return (await this.#try(delivery, this.#jobs.signal))?.message;
  }

  close(): Promise<void> {
    this.engine.off('advance', this.#wakeIfAny);
    return this.#jobs.stop();
  }

  readonly #wakeIfAny = (): void => {
    if (this.#hasWebhooks) this.wake();
  };

  async #startDue(): Promise<number | undefined> {
    const { store, isInTouch } = this.engine;
    if (!isInTouch) return TICK_MS;
    const found = await store.webhooks.survey(this.#holder);
    this.#hasWebhooks = found.length > 0;
    for (const { id, due } of found) if (due) this.#jobs.once(NAME, id, () => this.#sendAll(id));
    // Another server may add the first webhook.
    return this.#hasWebhooks || store.remote ? TICK_MS : undefined;
  }

  async #sendAll(id: string): Promise<void> {
    const { webhooks, remote } = this.engine.store;
    const report = (error: unknown) => void this.engine.report(NAME, error);
    const hold = () => webhooks.hold(id, this.#holder, LEASE_MS).catch(report);
    let failure: Failure | undefined;
    try {
      await whileHolding({ hold, canExpire: Boolean(remote) }, this.#jobs.signal, async (lost) => {
        while (!lost.aborted && !failure) {
          const delivery = await webhooks.next(id, this.#holder);
          if (!delivery || lost.aborted) break;
          const failed = await this.#try(delivery, lost);
          if (!failed) await webhooks.delivered(id, delivery.revision);
          else if (!lost.aborted) failure = failed;
        }
      });
    } finally {
      await webhooks.release(id, this.#holder, failure);
    }
  }

  async #try(delivery: Delivery, stop: AbortSignal): Promise<Failure | undefined> {
    try {
      await sendEvent(delivery, this.allowsPrivate, stop);
      return undefined;
    } catch (error) {
      const message = messageOf(error);
      if (!stop.aborted)
        this.log.warn('a webhook failed', {
          webhook: delivery.webhook.id,
          revision: delivery.revision,
          reason: message,
        });
      const { isGone = false, waitMs = 0 } = error instanceof Refused ? error : {};
      const backOff = Math.min(LONGEST_DELAY_MS, FIRST_DELAY_MS * 2 ** delivery.failures);
      return { message, delay: Math.max(backOff, waitMs), pauses: isGone };
    }
  }
}
