import { Readable } from 'node:stream';
import type { FastifyInstance } from 'fastify';
import { piecesOf } from '../../json/writer.js';
import { nextSlice } from '../../support/task.js';

/** A fast reader never fills the socket, so writing more at once would keep the event loop for it. */
export const MOST_BYTES_AT_ONCE = 2 ** 20;

/** A stream that lets other requests have their turn between its chunks. */
export function paced(
  chunks: Iterable<Uint8Array> | AsyncIterable<string | Uint8Array>,
  beforeEach?: () => void,
): Readable {
  async function* politely(): AsyncIterable<string | Uint8Array> {
    for await (const chunk of chunks) {
      beforeEach?.();
      yield chunk;
      await nextSlice();
    }
  }
  return Readable.from(politely(), { objectMode: false });
}

export function paceLargeAnswers(app: FastifyInstance): void {
  app.addHook('onSend', ({ method }, reply, payload, done) => {
    const isLarge = payload instanceof Uint8Array && payload.length > MOST_BYTES_AT_ONCE;
    if (!isLarge || method === 'HEAD') return done();
    reply.header('content-length', payload.length);
    return done(null, paced(piecesOf(payload)));
  });
}
