import type { FastifyReply } from 'fastify';
import { StemmaError } from '../core/errors.js';
import { ownersOf } from '../core/kinds/index.js';
import type { Plan } from '../core/planning/plan.js';
import { commitResult } from '../core/results.js';
import type { CommitOptions } from '../registry/commits/hooks.js';
import { around, type Intent } from '../registry/commits/intents.js';
import type { Requester } from '../registry/proposals/proposals.js';
import { runInSlices } from '../support/task.js';
import type { CommitResult } from '../wire/commits.js';
import type { Caller } from './access/caller.js';
import { revisionHeaders } from './http/headers.js';
import type { Services } from './services.js';

/** A write may wait long for its turn. By then its token may have lapsed, or its sender have left. */
export function requireStillWanted({ request }: FastifyReply): void {
  request.caller.requireLive();
  if (request.raw.socket.destroyed)
    throw new StemmaError('unavailable', 'the sender has gone, so the write was dropped');
}

/** What an intent leaves as it is needs no right, as a pushed folder has much of that. */
export function authorized(intent: Intent, caller: Caller): Intent {
  return around(intent, async (snapshot) => {
    const prepared = await intent(snapshot);
    if (prepared.writes.some(({ kind }) => kind === 'settings'))
      caller.requireAdmin(
        ', and this changes the settings of the store (@settings.json in a folder)',
      );
    caller.requireWriteOfAll(ownersOf(prepared.writes));
    await runInSlices(caller.requireReadOfParents(snapshot, prepared.writes));
    return prepared;
  });
}

/** The caller of a route, for intents that check its rights themselves. */
export function requesterOf(
  { engine, metrics, catchingUp }: Services,
  reply: FastifyReply,
): Requester {
  const { caller } = reply.request;
  const { actor } = caller;
  return {
    actor,
    async commit(intent, options, stop) {
      if (!options.dryRun) caller.requireNoDryRunRights();
      if (options.baseRevision) await catchingUp.note({ revision: options.baseRevision }, caller);
      const stopTimer = metrics.commitSeconds.startTimer();
      let checkedAt = engine.snapshot;
      const noting = around(intent, (snapshot) => {
        checkedAt = snapshot;
        return intent(snapshot);
      });
      // A stop is made even if its sender has left: an alert waits only so long.
      const requireWanted = stop ? undefined : () => requireStillWanted(reply);
      const planned = await engine
        .commit(noting, options, { actor, requireWanted, stop })
        .catch((error: unknown) => {
          // One that was never stored has no position, and its revision may yet be another's.
          if (engine.placeOf(checkedAt)) reply.headers(revisionHeaders(engine, checkedAt));
          throw error;
        });
      const { before, after, changed, header } = planned;
      reply.headers(revisionHeaders(engine, options.dryRun ? before : after));
      if (!options.dryRun && after.revision > before.revision) {
        stopTimer();
        const fields = {
          revision: after.revision,
          author: actor.name,
          changedCount: changed.length,
        };
        reply.log.info({ ...fields, override: header.override }, 'committed');
      }
      return planned;
    },
  };
}

/** The one way that a route writes records. */
export async function commit(...args: Parameters<typeof commitPlanned>): Promise<CommitResult> {
  return (await commitPlanned(...args)).result;
}

/** The same, for a route that needs the plan too. */
export async function commitPlanned(
  services: Services,
  reply: FastifyReply,
  intent: Intent,
  options: CommitOptions,
): Promise<{ planned: Plan; result: CommitResult }> {
  const { caller } = reply.request;
  const planned = await requesterOf(services, reply).commit(authorized(intent, caller), options);
  return { planned, result: await runInSlices(commitResult(planned, options, caller)) };
}
