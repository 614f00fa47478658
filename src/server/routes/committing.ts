import type { FastifyReply } from 'fastify';
import type { Plan } from '../../core/planning/plan.js';
import type { CommitOptions, Prepare } from '../../registry/engine.js';
import type { Services } from '../services.js';

/** The one way that a route writes. */
export async function commit(
  { engine }: Services,
  reply: FastifyReply,
  prepare: Prepare,
  options: CommitOptions,
): Promise<Plan> {
  const planned = await engine.commit(prepare, options);
  const { revision } = planned.after;
  reply.header('stemma-revision', revision);
  if (planned.writes.length > 0) {
    reply.log.info({ revision, changed: planned.changed.length }, 'committed');
  }
  return planned;
}
