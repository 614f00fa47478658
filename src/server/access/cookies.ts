import type { IncomingMessage } from 'node:http';
import { invalidRequest, StemmaError } from '../../core/errors.js';
import { quote } from '../../support/text.js';

/** Slashes at both ends, and nothing that could end the cookie's attribute. */
const ROOT_PATH = /^(?=[!-:<-~]{1,1024}$)\/(?:.*\/)?$/;

/** A registry at a shorter prefix of this host may have a cookie here too. Browsers put ours first. */
export function sessionSecretIn({ headers }: IncomingMessage): string | undefined {
  return /(?:^|;)\s*stemma_session=([\w-]+)/.exec(headers.cookie ?? '')?.[1];
}

/**
 * The prefix under which the caller reaches us. A proxy strips it, so our pages send it in a header.
 * A cookie without a path would not do: it would be sent only to the routes under /api/-/.
 */
export function cookiePathFor({ headers }: IncomingMessage): string {
  const path = String(headers['stemma-root'] ?? '/');
  if (ROOT_PATH.test(path)) return path;
  const message = `Stemma-Root must be a path such as /config/, not ${quote(path)}`;
  throw invalidRequest(message);
}

export function sessionCookie(
  { headers }: IncomingMessage,
  path: string,
  secret: string,
  expiresAt: string,
  isKnownTls = false,
): string {
  // Believing either header can only make the cookie stricter.
  const isTls =
    isKnownTls || headers.origin?.startsWith('https:') || headers['x-forwarded-proto'] === 'https';
  const expires = new Date(expiresAt).toUTCString();
  return `stemma_session=${secret}; Path=${path}; Expires=${expires}; HttpOnly; SameSite=Strict${isTls ? '; Secure' : ''}`;
}

/** SameSite lets a sibling domain or another port through, so a write by cookie must show its origin. */
export function requireOwnOrigin({ headers }: IncomingMessage): void {
  const site = headers['sec-fetch-site'];
  const isOwn = site
    ? site === 'same-origin'
    : headers.origin?.replace(/^https?:\/\//, '') === headers.host;
  if (!isOwn)
    throw new StemmaError('forbidden', "a session can write only from this server's own pages");
}
