import type { FastifyReply } from 'fastify';
import type { Plan } from '../../core/planning/plan.js';
import { type CommitResult, commitResult } from '../../core/results.js';
import { visibleIds } from '../../core/visibility.js';
import type { CommitOptions } from '../../registry/engine.js';
import type { Proposal } from '../../registry/proposals.js';
import { runInSlices } from '../../support/task.js';
import type { Services } from '../services.js';

/** The one way that a route writes. The route has checked that the caller may write these platforms. */
export async function commit(
  { engine, metrics }: Services,
  reply: FastifyReply,
  proposal: Proposal,
  options: CommitOptions,
): Promise<{ planned: Plan; result: CommitResult }> {
  const { caller } = reply.request;
  const author = caller.grant.name;
  const stopTimer = metrics.commitSeconds.startTimer();
  const planned = await engine.commit(
    async (snapshot) => {
      caller.requireLive();
      reply.header('stemma-revision', snapshot.revision);
      const staged = await proposal(snapshot);
      await runInSlices(caller.requireReadOfParents(staged.wanted));
      return staged;
    },
    { ...options, author },
  );

  const changed = caller.readsEverything ? planned.changed : visibleIds(caller, planned.changed);
  const result = await runInSlices(commitResult({ ...planned, changed }, options.dryRun));
  const { revision } = result;
  reply.header('stemma-revision', revision);
  if (revision > planned.before.revision) {
    stopTimer();
    reply.log.info({ revision, author, changedCount: planned.changed.length }, 'committed');
  }
  return { planned, result };
}
