import { createHmac } from 'node:crypto';
import { request as plainRequest } from 'node:http';
import { request as secureRequest } from 'node:https';
import type { Announcement } from '../../registry/webhooks/events.js';
import type { Delivery } from '../../store/webhooks.js';
import { lookUpPublic, requirePublicIfLiteral } from './addresses.js';
import { slackMessage } from './slack.js';

const TIMEOUT_MS = 15_000;
export const SECRET_PREFIX = 'whsec_';

/** Posts one event, signed as Standard Webhooks specifies. Throws unless the answer is a 2xx. */
export async function sendEvent(
  { webhook, store, revision, event }: Delivery,
  allowsPrivate: boolean,
  stop: AbortSignal,
): Promise<void> {
  const url = new URL(webhook.url);
  if (!allowsPrivate) requirePublicIfLiteral(url);

  const announcement: Announcement = JSON.parse(event);
  const body = webhook.format === 'slack' ? JSON.stringify(slackMessage(announcement)) : event;
  // With the time, as a store that was put back from a copy gives out its revisions again.
  const id = `${store}_${revision}_${Date.parse(announcement.timestamp).toString(36)}`;
  const timestamp = Math.floor(Date.now() / 1000);
  const key = Buffer.from(webhook.secret.slice(SECRET_PREFIX.length), 'base64');
  const headers = {
    'content-type': 'application/json',
    'user-agent': 'Stemma',
    'webhook-id': id,
    'webhook-timestamp': timestamp,
    'webhook-signature': `v1,${createHmac('sha256', key).update(`${id}.${timestamp}.${body}`).digest('base64')}`,
  };

  const options = {
    method: 'POST',
    headers,
    agent: false,
    signal: stop,
    lookup: allowsPrivate ? undefined : lookUpPublic,
  };
  const request = (url.protocol === 'https:' ? secureRequest : plainRequest)(url, options);
  const timer = setTimeout(
    () => request.destroy(new Error(`it gave no answer in ${TIMEOUT_MS / 1000} s`)),
    TIMEOUT_MS,
  );
  try {
    const status = await new Promise<number>((resolve, reject) => {
      request.on('error', reject).on('response', ({ statusCode = 0 }) => resolve(statusCode));
      // Such as after an answer that switches protocols.
      request.on('close', () => reject(new Error('it gave no answer'))).end(body);
    });
    if (status < 200 || status > 299)
      throw new Error(
        `it answered ${status}${status >= 300 && status < 400 ? ', and redirects are not followed' : ''}`,
      );
  } finally {
    clearTimeout(timer);
    request.destroy();
  }
}
