import type { FastifyReply } from 'fastify';
import { formatId } from '../../core/model/names.js';
import { type Located, locate, type ReadOptions } from '../../registry/past.js';
import { selectionHeaders } from '../http/headers.js';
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
  reply.headers(selectionHeaders(engine, located));
  return located;
}
