import type { OutgoingHttpHeaders, ServerResponse } from 'node:http';
import type { FastifyReply } from 'fastify';
import { StemmaError, unlessRefused } from '../../core/errors.js';
import { findPosition } from '../../core/model/position.js';
import type { Seen } from '../../registry/history/position-check.js';
import { OUTPUT_VIEW } from '../../registry/views/views.js';
import { authorize } from '../access/authorize.js';
import { commonHeaders, selectionHeaders } from '../http/headers.js';
import { shownAs } from '../reads/reveal.js';
import { type SelectingRequest, targetIn } from '../reads/select.js';
import type { Services } from '../services.js';
import { behindEvent } from './events.js';
import { Watcher } from './watcher.js';

export const EVENT_STREAM = 'text/event-stream';

const STREAM_HEADERS = {
  'content-type': EVENT_STREAM,
  'cache-control': 'no-store, no-transform',
  'x-accel-buffering': 'no',
};

/** After this, a reader that is ahead of us connects again, perhaps to a better server. */
const LONGEST_HOLD_MS = 15_000;

/** Starts the response with these headers, unless it has started already. */
export type OpenStream = (headers?: Record<string, string>) => ServerResponse;

/** Answers with a stream of what a route's URL names. */
export async function serveTarget(
  services: Services,
  request: SelectingRequest,
  reply: FastifyReply,
  news: 'output' | 'refetch',
): Promise<void> {
  const { engine, reads, notes, watches } = services;
  // An open stream could only end, and not say that the key is missing.
  if (request.query.reveal) {
    const now = unlessRefused(() => reads.now(authorize(targetIn(request), reply.request.caller)));
    if (now) await shownAs(OUTPUT_VIEW, [now], engine.vault).view.revealing?.open();
  }
  return serveStream(services, reply, (open) => {
    const read = authorize(targetIn(request), reply.request.caller);
    const headers = selectionHeaders(engine, reads.now(read));
    const isOfOutput = news === 'output';
    if (reply.raw.destroyed) return void open();
    const connection = isOfOutput
      ? notes.connect(reply, read, 'stream', () => watcher.end())
      : undefined;
    // A ticket is good for hearing of changes, and not for learning what is selected.
    const response = open(isOfOutput ? headers : undefined);
    const watcher = new Watcher(response, read.caller, read.target, connection);
    const leave = watches.join(read, isOfOutput ? OUTPUT_VIEW : news, watcher);
    response.once('close', () => {
      leave();
      connection?.close();
    });
  });
}

/**
 * Answers a request with a stream, by calling `join`. If the reader has seen more than this server
 * has, that waits: with an open stream, since an `EventSource` gives up on any other answer.
 */
export async function serveStream(
  { engine, gate, metrics, catchingUp, watches }: Services,
  reply: FastifyReply,
  join: (open: OpenStream) => void,
): Promise<void> {
  const open: OpenStream = (headers) => {
    if (reply.raw.headersSent) return reply.raw;
    reply.headers({ ...commonHeaders(engine), ...headers, ...STREAM_HEADERS });
    metrics.countRequest(`GET ${reply.routeOptions.url}`, 200);
    return reply.hijack().raw.writeHead(200, reply.getHeaders() as OutgoingHttpHeaders);
  };

  const { headers, caller } = reply.request;
  gate.countStream(reply.raw, caller);
  const shown = seenIn(String(headers['last-event-id']));
  if (shown) await catchingUp.note(shown, caller);
  // A bare revision is taken as one of this store's.
  const seen = shown && { ...engine.position, ...shown };
  if (!seen || !(await catchingUp.isBehind(seen))) return join(open);

  const response = open();
  const release = watches.hold(caller, response, behindEvent(engine.snapshot.revision));
  const isOver = () => response.writableEnded || response.destroyed;
  const hasCaughtUp = await catchingUp.until(
    async () => isOver() || !(await catchingUp.isBehind(seen)),
    LONGEST_HOLD_MS,
  );
  release();
  try {
    if (hasCaughtUp && !isOver()) return join(open);
  } catch (error) {
    // It selects nothing, which the reader is told when it connects again.
    if (!(error instanceof StemmaError)) reply.log.error({ err: error }, 'request failed');
  }
  response.end();
}

function seenIn(eventId: string): Seen | undefined {
  return /^\d{1,15}$/.test(eventId) ? { revision: Number(eventId) } : findPosition(eventId);
}
