import type { FastifyRequest } from 'fastify';
import type { AccessEntry } from '../wire/team.js';
import type { Services } from './services.js';

/** The change is made by now, and a token's secret must reach its maker. So a failure here is only reported. */
export async function noteAccess(
  { engine }: Pick<Services, 'engine'>,
  { caller }: FastifyRequest,
  { tokens, ...entry }: Omit<AccessEntry, 'time' | 'author'>,
): Promise<void> {
  const named = tokens.map(({ id, name }) => ({ id, name }));
  await engine.store.accessLog
    .add({ time: new Date().toISOString(), author: caller.actor.name, ...entry, tokens: named })
    .catch((error: unknown) => engine.report('access log', error));
}
