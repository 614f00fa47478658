import type { IncomingMessage } from 'node:http';
import { StemmaError } from '../../core/errors.js';
import { quote } from '../../support/text.js';
import { isLoopback } from '../../support/urls.js';

/**
 * Open mode trusts whoever can reach the port, which includes every page in the user's browser.
 * The `Host` check stops DNS rebinding, and the `Origin` check stops cross-site writes.
 */
export function requireLocalRequest(
  { headers: { host = '', origin } }: IncomingMessage,
  isWrite: boolean,
  allowedOrigins: readonly string[],
): void {
  if (!isLoopback(host.replace(/:\d*$/, ''))) {
    const message = `without tokens, Stemma answers only as localhost, not as ${quote(host)}`;
    throw new StemmaError('forbidden', message);
  }
  if (!isWrite || origin === undefined) return;
  if (origin === `http://${host.toLowerCase()}` || allowedOrigins.includes(origin)) return;
  const message = `a page at ${quote(origin)} may not write here; allow it with --cors`;
  throw new StemmaError('forbidden', message);
}
