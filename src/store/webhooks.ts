import type { WebhookTerms } from '../wire/team.js';
import type { NewCommit } from './commit.js';
import { type Connection, type Database, insertRows, type SqlValue } from './database.js';
import { requireFormat } from './fence.js';

export interface StoredWebhook extends WebhookTerms {
  readonly id: string;
  readonly secret: string;
}

export interface WebhookState {
  readonly webhook: StoredWebhook;
  readonly isPaused: boolean;
  /** The last that it was sent, or that at which it began. */
  readonly revision: number;
  readonly pending: number;
  readonly lastError: { readonly time: string; readonly message: string } | null;
  readonly deliveredAt: string | null;
  readonly nextTryAt: string | null;
}

/** The oldest event that a webhook has not been sent. */
export interface Delivery {
  readonly webhook: StoredWebhook;
  readonly store: string;
  readonly revision: number;
  readonly event: string;
  readonly failures: number;
}

export interface Failure {
  readonly message: string;
  /** Until the next try. */
  readonly delay: number;
  /** There is no next try until the webhook is saved again. */
  readonly pauses: boolean;
}

const STORE_ID = "(SELECT value FROM stemma_meta WHERE name = 'id')";
/** A restore or a rewind gives the store another id. */
const IS_ACTIVE = `store = ${STORE_ID}`;
const HEAD = '(SELECT coalesce(max(revision), 0) FROM stemma_commits)';

/** In the commit's own transaction, so that no event is lost, and none tells of a commit that failed. */
export async function fillOutbox(
  connection: Connection,
  commits: readonly NewCommit[],
): Promise<void> {
  const rows: SqlValue[][] = [];
  for (const { record } of await connection.query<{ record: string }>(
    `SELECT record FROM stemma_webhooks WHERE ${IS_ACTIVE}`,
  )) {
    const { id, platforms }: StoredWebhook = JSON.parse(record);
    for (const { revision, announce } of commits) {
      const event = await announce?.(platforms);
      if (event !== undefined) rows.push([id, revision, event]);
    }
  }
  await insertRows(connection, 'stemma_outbox (webhook, revision, event)', rows);
}

/** As from a backup: paused. */
export async function insertWebhook(connection: Connection, webhook: StoredWebhook): Promise<void> {
  await insertRows(connection, 'stemma_webhooks (id, record, store, revision)', [
    [webhook.id, JSON.stringify(webhook), '', 0],
  ]);
  await requireFormat(connection, 2);
}

/**
 * Webhooks, and what each has yet to be sent. One server at a time sends a webhook its events: that
 * is its `holder`, until `busy_until`. With no holder, that time is when a failed one is tried again.
 */
export class Webhooks {
  constructor(private readonly database: Database) {}

  async list(): Promise<WebhookState[]> {
    const rows = await this.database.query<{
      record: string;
      active: number;
      revision: number;
      pending: number;
      last_error: string | null;
      delivered_at: string | null;
      wait: number | null;
    }>(
      `SELECT record, CAST(${IS_ACTIVE} AS INTEGER) AS active, revision, last_error, delivered_at,
        CASE WHEN failures > 0 AND holder IS NULL THEN busy_until - ${this.database.dialect.now} END AS wait,
        (SELECT count(*) FROM stemma_outbox WHERE webhook = id) AS pending FROM stemma_webhooks ORDER BY id`,
    );
    return rows.map(
      ({
        record,
        active,
        revision,
        pending,
        last_error: error,
        delivered_at: deliveredAt,
        wait,
      }) => ({
        webhook: JSON.parse(record),
        isPaused: !active,
        revision,
        pending,
        lastError: JSON.parse(error ?? 'null'),
        deliveredAt,
        nextTryAt:
          wait === null || !active ? null : new Date(Date.now() + Math.max(0, wait)).toISOString(),
      }),
    );
  }

  /** One that exists keeps its secret and, unless it was paused, its events. Gives whether it is new. */
  save(wanted: StoredWebhook): Promise<boolean> {
    const { id } = wanted;
    return this.database.transaction(async (connection) => {
      // Two servers that create one at once take turns.
      await connection.query("UPDATE stemma_meta SET value = value WHERE name = 'needs'");
      const [old] = await connection.query<{ record: string; active: number }>(
        `SELECT record, CAST(${IS_ACTIVE} AS INTEGER) AS active FROM stemma_webhooks WHERE id = ?`,
        [id],
      );
      if (!old) await insertWebhook(connection, wanted);
      if (!old?.active) {
        await connection.query('DELETE FROM stemma_outbox WHERE webhook = ?', [id]);
        await connection.query(
          `UPDATE stemma_webhooks SET store = ${STORE_ID}, revision = ${HEAD} WHERE id = ?`,
          [id],
        );
      }
      const { secret }: StoredWebhook = old ? JSON.parse(old.record) : wanted;
      await connection.query(
        `UPDATE stemma_webhooks SET record = ?, failures = 0,
          busy_until = CASE WHEN holder IS NULL THEN 0 ELSE busy_until END WHERE id = ?`,
        [JSON.stringify({ ...wanted, secret }), id],
      );
      return !old;
    });
  }

  /** Gives whether there was one. */
  remove(id: string): Promise<boolean> {
    return this.database.transaction(async (connection) => {
      await connection.query('DELETE FROM stemma_outbox WHERE webhook = ?', [id]);
      return (
        (await connection.query('DELETE FROM stemma_webhooks WHERE id = ? RETURNING id', [id]))
          .length > 0
      );
    });
  }

  /** Of each one that is not paused, whether this holder could send it something now. */
  async survey(holder: string): Promise<{ id: string; due: number }[]> {
    return this.database.query(
      `SELECT id, CAST((${this.#isFreeFor} AND EXISTS (SELECT 1 FROM stemma_outbox WHERE webhook = id)) AS INTEGER) AS due
        FROM stemma_webhooks WHERE ${IS_ACTIVE}`,
      [holder],
    );
  }

  /** Takes or keeps the turn, if it is free, and gives whether it was. */
  async hold(id: string, holder: string, milliseconds: number): Promise<boolean> {
    const held = await this.database.query(
      `UPDATE stemma_webhooks SET holder = ?, busy_until = ${this.database.dialect.now} + ?
        WHERE id = ? AND ${this.#isFreeFor} AND ${IS_ACTIVE} RETURNING id`,
      [holder, milliseconds, id, holder],
    );
    return held.length > 0;
  }

  async next(id: string, holder: string): Promise<Delivery | undefined> {
    const [row] = await this.database.query<Omit<Delivery, 'webhook'> & { record: string }>(
      `SELECT record, store, failures, o.revision, event FROM stemma_webhooks w JOIN stemma_outbox o ON o.webhook = w.id
        WHERE id = ? AND holder = ? AND ${IS_ACTIVE} ORDER BY o.revision LIMIT 1`,
      [id, holder],
    );
    return row && { ...row, webhook: JSON.parse(row.record) };
  }

  delivered(id: string, revision: number): Promise<void> {
    return this.database.transaction(async (connection) => {
      await connection.query('DELETE FROM stemma_outbox WHERE webhook = ? AND revision = ?', [
        id,
        revision,
      ]);
      await connection.query(
        'UPDATE stemma_webhooks SET revision = ?, failures = 0, last_error = NULL, delivered_at = ? WHERE id = ? AND revision < ?',
        [revision, new Date().toISOString(), id, revision],
      );
    });
  }

  /** Gives up the turn and, after a failure, keeps everyone waiting for a while. */
  async release(id: string, holder: string, failure?: Failure): Promise<void> {
    const error = failure
      ? JSON.stringify({ time: new Date().toISOString(), message: failure.message })
      : null;
    await this.database.query(
      `UPDATE stemma_webhooks SET holder = NULL, busy_until = ${this.database.dialect.now} + ?, failures = failures + ?,
        last_error = coalesce(?, last_error)${failure?.pauses ? ", store = ''" : ''} WHERE id = ? AND holder = ?`,
      [failure?.delay ?? -1, failure ? 1 : 0, error, id, holder],
    );
  }

  get #isFreeFor(): string {
    return `(coalesce(holder, '') = ? OR busy_until <= ${this.database.dialect.now})`;
  }
}
