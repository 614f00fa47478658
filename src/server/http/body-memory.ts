import type { FastifyInstance, FastifyRequest } from 'fastify';
import { invalidRequest } from '../../core/errors.js';
import { MAX_DOCUMENT_BYTES } from '../../json/limits.js';
import { Semaphore } from '../../support/semaphore.js';
import { nextSlice } from '../../support/task.js';

/** A body up to this size never waits. It is all that a caller with no right to write may send. */
export const SMALL_BODY_BYTES = 128 * 1024;

const MOST_BYTES_ARRIVING = 256 * 2 ** 20;
/** Parsed, a body can take thirty times its size, so far fewer bytes may be at that stage. */
const MOST_BYTES_PARSED = MAX_DOCUMENT_BYTES;

/** Bounds the memory that large bodies take together, by making them wait their turn. */
export class BodyMemory {
  readonly #arriving = new Semaphore(MOST_BYTES_ARRIVING);
  readonly #parsed = new Semaphore(MOST_BYTES_PARSED);
  readonly #releases = new WeakMap<FastifyRequest, () => void>();

  constructor(app: FastifyInstance) {
    // This runs after the gate. While it waits, the body stays unread in the socket.
    app.addHook('preParsing', async (request, { raw: response }) => {
      const { headers, method, routeOptions } = request;
      const { bodyLimit } = routeOptions;
      const size = headers['transfer-encoding']
        ? bodyLimit
        : Number(headers['content-length'] ?? 0);
      if (method === 'GET' || method === 'HEAD' || size > bodyLimit) return;
      if (size > SMALL_BODY_BYTES) {
        this.#releases.set(request, await this.#arriving.take(size));
        // Fastify would wait for ever for the rest of that body, and keep its share.
        if (request.raw.destroyed) throw invalidRequest('the sender has gone');
      }
      if (headers.expect !== undefined && request.raw.httpVersion === '1.1')
        response.writeContinue();
    });
    // Memory is released with the answer, since the handler may hold the body after the connection has closed.
    app.addHook('onSend', (request, _reply, _payload, done) => {
      this.#releases.get(request)?.();
      done();
    });
  }

  /** Waits until a body that has arrived may be parsed. */
  async reserve(request: FastifyRequest, size: number): Promise<void> {
    const release = size > SMALL_BODY_BYTES ? await this.#parsed.take(size) : undefined;
    this.#releases.get(request)?.();
    if (!release) return;
    this.#releases.set(request, release);
    // Joining a large body's chunks takes a while, so other requests run before it is parsed.
    await nextSlice();
  }
}
