import type { FastifyReply } from 'fastify';
import { StemmaError } from '../../core/errors.js';
import { ownersOf } from '../../core/kinds/index.js';
import type { Plan } from '../../core/planning/plan.js';
import { commitResult } from '../../core/results.js';
import type { CommitOptions } from '../../registry/engine.js';
import type { Intent } from '../../registry/intents.js';
import { runInSlices } from '../../support/task.js';
import type { CommitResult } from '../../wire/commits.js';
import { revisionHeaders } from '../http/headers.js';
import type { Services } from '../services.js';

/** A write may wait long for its turn. By then its token may have lapsed, or its sender have left. */
export function requireStillWanted({ request }: FastifyReply): void {
  request.caller.requireLive();
  if (request.raw.socket.destroyed)
    throw new StemmaError('unavailable', 'the sender has gone, so the write was dropped');
}

/** The one way that a route writes. What it leaves as it is needs no right, as a pushed folder has much of that. */
export async function commit(
  { engine, metrics }: Services,
  reply: FastifyReply,
  intent: Intent,
  options: CommitOptions,
): Promise<{ planned: Plan; result: CommitResult }> {
  const { caller } = reply.request;
  const author = caller.identity.name;
  const stopTimer = metrics.commitSeconds.startTimer();
  const planned = await engine.commit(
    async (snapshot) => {
      reply.headers(revisionHeaders(engine, snapshot));
      const staged = await intent(snapshot);
      caller.requireWriteOfAll(ownersOf(staged.writes));
      await runInSlices(caller.requireReadOfParents(snapshot, staged.writes));
      return staged;
    },
    { ...options, author },
    () => requireStillWanted(reply),
  );

  const result = await runInSlices(commitResult(planned, options.dryRun, caller));
  const { revision } = result;
  reply.headers(revisionHeaders(engine, options.dryRun ? planned.before : planned.after));
  if (revision > planned.before.revision) {
    stopTimer();
    reply.log.info({ revision, author, changedCount: planned.changed.length }, 'committed');
  }
  return { planned, result };
}
