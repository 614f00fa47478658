import type { FastifyReply } from 'fastify';
import type { Plan } from '../../core/planning/plan.js';
import { type CommitResult, commitResult } from '../../core/results.js';
import type { CommitOptions } from '../../registry/engine.js';
import type { Proposal } from '../../registry/proposals.js';
import { runInSlices } from '../../support/task.js';
import type { Services } from '../services.js';

/** The one way that a route writes. */
export async function commit(
  { engine }: Services,
  reply: FastifyReply,
  proposal: Proposal,
  options: CommitOptions,
): Promise<{ planned: Plan; result: CommitResult }> {
  const planned = await engine.commit(proposal, options);
  const result = await runInSlices(commitResult(planned, options.dryRun));
  const { revision, changedCount } = result;
  reply.header('stemma-revision', revision);
  if (revision > planned.before.revision) reply.log.info({ revision, changedCount }, 'committed');
  return { planned, result };
}
