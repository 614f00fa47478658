import { createServer, type RequestListener, type Server } from 'node:http';

/** Room for the longest range, percent-encoded, so that our own limit is what refuses a longer one. */
export const MAX_URL_AND_HEADERS = 64 * 1024;

/** How long a connection may take over each thing, in milliseconds. */
export interface Timeouts {
  readonly headers: number;
  /** The whole request, its body included. */
  readonly request: number;
  /** Between requests. Longer than a load balancer's usual minute, so that it closes first. */
  readonly idle: number;
  /** With nothing moving either way, as when a client stops reading. */
  readonly silence: number;
}

const TIMEOUTS: Timeouts = { headers: 15_000, request: 120_000, idle: 72_000, silence: 120_000 };

export function createHttpServer(listener: RequestListener, timeouts = TIMEOUTS): Server {
  const options = {
    maxHeaderSize: MAX_URL_AND_HEADERS,
    headersTimeout: timeouts.headers,
    requestTimeout: timeouts.request,
    keepAliveTimeout: timeouts.idle,
    connectionsCheckingInterval: Math.ceil(timeouts.headers / 5),
  };
  // With a listener for it, Node leaves "100 Continue" to us, to send once the caller is admitted.
  return createServer(options, listener).on('checkContinue', listener).setTimeout(timeouts.silence);
}
