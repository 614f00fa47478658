import { createHmac } from 'node:crypto';
import { type Answer, callOut, describeStatus } from '../../registry/outgoing/call-out.js';
import type { Announcement } from '../../registry/webhooks/events.js';
import type { Delivery } from '../../store/webhooks.js';
import { slackMessage } from './slack.js';

const TIMEOUT_MS = 15_000;
export const PRIVATE_FLAG = '--webhooks-allow-private';
export const SECRET_PREFIX = 'whsec_';

const LONGEST_WAIT_MS = 60 * 60 * 1000;

/** An answer other than a 2xx. */
export class Refused extends Error {
  /** The receiver wants no more events. */
  readonly isGone: boolean;
  /** How long it asked us to wait, or 0. */
  readonly waitMs: number;

  constructor({ status, headers }: Answer) {
    super(describeStatus(status));
    this.isGone = status === 410;
    const after = headers.get('retry-after') ?? '';
    const asked = /^\d+$/.test(after) ? Number(after) * 1000 : Date.parse(after) - Date.now();
    this.waitMs = Math.min(LONGEST_WAIT_MS, asked || 0);
  }
}

/** Posts one event, signed as Standard Webhooks specifies. Throws unless the answer is a 2xx. */
export async function sendEvent(
  { webhook, store, revision, event }: Delivery,
  allowsPrivate: boolean,
  stop: AbortSignal,
): Promise<void> {
  const announcement: Announcement = JSON.parse(event);
  const body = webhook.format === 'slack' ? JSON.stringify(slackMessage(announcement)) : event;
  // With the time, as a store that was put back from a copy gives out its revisions again.
  const id = `${store}_${revision}_${Date.parse(announcement.timestamp).toString(36)}`;
  const timestamp = String(Math.floor(Date.now() / 1000));
  const key = Buffer.from(webhook.secret.slice(SECRET_PREFIX.length), 'base64');
  const headers = {
    'content-type': 'application/json',
    'webhook-id': id,
    'webhook-timestamp': timestamp,
    'webhook-signature': `v1,${createHmac('sha256', key).update(`${id}.${timestamp}.${body}`).digest('base64')}`,
  };

  const answer = await callOut(new URL(webhook.url), {
    method: 'POST',
    headers,
    body,
    timeoutMs: TIMEOUT_MS,
    privateFlag: allowsPrivate ? undefined : PRIVATE_FLAG,
    signal: stop,
  });
  if (answer.status < 200 || answer.status > 299) throw new Refused(answer);
}
