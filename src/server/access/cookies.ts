import type { IncomingMessage } from 'node:http';
import { StemmaError } from '../../core/errors.js';

export function sessionSecretIn({ headers }: IncomingMessage): string | undefined {
  return /(?:^|;)\s*stemma_session=([\w-]+)/.exec(headers.cookie ?? '')?.[1];
}

export function sessionCookie(
  { headers }: IncomingMessage,
  secret: string,
  expiresAt: string,
): string {
  // Believing either header can only make the cookie stricter.
  const isTls = headers.origin?.startsWith('https:') || headers['x-forwarded-proto'] === 'https';
  const expires = new Date(expiresAt).toUTCString();
  return `stemma_session=${secret}; Path=/; Expires=${expires}; HttpOnly; SameSite=Strict${isTls ? '; Secure' : ''}`;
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
