import type { FastifyReply } from 'fastify';
import { formatFacet, splitFacet } from '../core/model/names.js';
import { type Located, locateIn, type ReadOptions, type ReadTarget } from '../core/read.js';
import type { Engine } from '../registry/engine.js';
import { locate } from '../registry/past.js';
import type { Caller } from './access/caller.js';
import { selectionHeaders } from './http/headers.js';

export interface SelectingRequest {
  readonly params: { readonly platform: string; readonly selector: string };
  readonly query: ReadOptions;
}

export function targetIn({ params, query }: SelectingRequest): ReadTarget {
  const [platform, environment] = splitFacet(params.platform);
  return { platform, environment, selector: params.selector, match: query.match, at: query.at };
}

/** The target in the environment that this caller means by it. Throws unless the caller may read that. */
export function allowed(target: ReadTarget, caller: Caller): ReadTarget {
  const { platform, environment = caller.identity.defaultEnvironment } = target;
  caller.requireRead(formatFacet(platform, environment));
  return { ...target, environment };
}

/** The one way from what a caller asks for to a snapshot and an entry. */
export class Reads {
  constructor(private readonly engine: Engine) {}

  /** For a target in the present. */
  now(target: ReadTarget, caller: Caller): Located {
    return locateIn(this.engine.snapshot, allowed(target, caller));
  }

  async locate(target: ReadTarget, caller: Caller): Promise<Located> {
    return locate(this.engine, allowed(target, caller));
  }

  /** What a route's URL names. The headers of the reply then say which version that was. */
  async select(request: SelectingRequest, reply: FastifyReply): Promise<Located> {
    const located = await this.locate(targetIn(request), reply.request.caller);
    reply.headers(selectionHeaders(this.engine, located));
    return located;
  }
}
