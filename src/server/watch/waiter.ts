import type { FastifyReply } from 'fastify';
import type { Connection } from '../../registry/readers/connection.js';
import type { View } from '../../registry/views/views.js';
import type { AllowedRead } from '../access/authorize.js';
import { listsWeakly } from '../http/etags.js';
import type { Services } from '../services.js';
import type { Listener, Update } from './listener.js';

/**
 * Holds a read until its body is none of those in `If-None-Match`, or the time is up. The route
 * then answers it like any other. Gives false if its caller has left.
 */
export async function waitForChange(
  { engine, gate, notes, watches }: Services,
  reply: FastifyReply,
  read: AllowedRead,
  view: View,
  seconds: number,
): Promise<boolean> {
  const { raw: response, request } = reply;
  const known = request.headers['if-none-match'];
  if (known === undefined) return true;
  gate.countStream(response, read.caller);
  // Nothing moves meanwhile, which would pass for a dead connection. Node resets this for the next request.
  request.socket.setTimeout((request.socket.timeout ?? 0) + seconds * 1000);

  let waiter!: Waiter;
  const ended = new Promise<void>((resolve) => {
    waiter = new Waiter(read, known, notes.connect(reply, read, 'wait', resolve), resolve);
  });
  const timer = setTimeout(waiter.end, seconds * 1000);
  response.once('close', waiter.end);
  const leave = watches.join(read, view, waiter);
  if (!watches.isClosed && !response.destroyed) await ended;
  leave();
  clearTimeout(timer);
  waiter.connection?.close(response.destroyed || !read.caller.isLive() ? 'dropped' : 'answered');

  // Or its reader would ask again at once, on a connection that is about to be cut.
  if (watches.isClosed) reply.header('connection', 'close');
  reply.header('stemma-revision', engine.snapshot.revision);
  read.caller.requireLive();
  return !response.destroyed;
}

class Waiter implements Listener {
  about: string | undefined;
  readonly target: Listener['target'];

  constructor(
    private readonly read: AllowedRead,
    private readonly known: string,
    readonly connection: Connection | undefined,
    readonly end: () => void,
  ) {
    this.target = read.target;
  }

  tell({ delivery }: Update): number {
    if (delivery && listsWeakly(this.known, delivery.sent.etag)) this.connection?.send(delivery);
    else this.end();
    return 0;
  }

  endIfLapsed(): void {
    if (!this.read.caller.isLive()) this.end();
  }
}
