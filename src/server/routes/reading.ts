import type { FastifyReply } from 'fastify';
import { formatId, versionOf } from '../../core/model/names.js';
import { recallIdOf } from '../../core/read.js';
import { type Located, locate, type ReadOptions } from '../../registry/past.js';
import type { Services } from '../services.js';

export interface SelectingRequest {
  readonly params: { readonly platform: string; readonly selector: string };
  readonly query: ReadOptions;
}

/** The one way that a route selects a version. It says in the headers which one that was. */
export async function selectFor(
  { engine }: Services,
  { params, query }: SelectingRequest,
  reply: FastifyReply,
): Promise<Located> {
  const located = await locate(engine, formatId(params.platform, params.selector), query);
  reply.headers(headersOf(located));
  return located;
}

export function headersOf({ snapshot, entry }: Located): Record<string, string> {
  const recall = recallIdOf(snapshot, entry.id);
  return {
    'stemma-revision': String(snapshot.revision),
    'stemma-version': versionOf(entry.id),
    ...(recall && { 'stemma-recalled': recall }),
  };
}
