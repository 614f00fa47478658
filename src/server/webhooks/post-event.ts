import { createHmac } from 'node:crypto';
import { callOut, describeStatus } from '../../registry/outgoing/call-out.js';
import type { Announcement } from '../../registry/webhooks/events.js';
import type { Delivery } from '../../store/webhooks.js';
import { slackMessage } from './slack.js';

const TIMEOUT_MS = 15_000;
export const PRIVATE_FLAG = '--webhooks-allow-private';
export const SECRET_PREFIX = 'whsec_';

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
  const timestamp = Math.floor(Date.now() / 1000);
  const key = Buffer.from(webhook.secret.slice(SECRET_PREFIX.length), 'base64');
  const headers = {
    'content-type': 'application/json',
    'webhook-id': id,
    'webhook-timestamp': timestamp,
    'webhook-signature': `v1,${createHmac('sha256', key).update(`${id}.${timestamp}.${body}`).digest('base64')}`,
  };

  const { status } = await callOut(new URL(webhook.url), {
    method: 'POST',
    headers,
    body,
    timeoutMs: TIMEOUT_MS,
    privateFlag: allowsPrivate ? undefined : PRIVATE_FLAG,
    signal: stop,
  });
  if (status < 200 || status > 299) throw new Error(describeStatus(status));
}
