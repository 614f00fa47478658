import type { FastifyReply } from 'fastify';
import { type Located, locateIn, type ReadOptions, type ReadTarget } from '../core/read.js';
import type { Engine } from '../registry/engine.js';
import { locate } from '../registry/past.js';
import type { Caller } from './access/caller.js';
import { selectionHeaders } from './http/headers.js';

export interface SelectingRequest {
  readonly params: { readonly platform: string; readonly selector: string };
  readonly query: ReadOptions;
}

export function targetIn({ params: { platform, selector }, query }: SelectingRequest): ReadTarget {
  return { platform, selector, match: query.match, at: query.at };
}

/** The one way from what a caller asks for to a snapshot and an entry. */
export class Reads {
  constructor(private readonly engine: Engine) {}

  /** For a target in the present. */
  now(target: ReadTarget, caller: Caller): Located {
    caller.requireRead(target.platform);
    return locateIn(this.engine.snapshot, target);
  }

  async locate(target: ReadTarget, caller: Caller): Promise<Located> {
    if (target.at === undefined) return this.now(target, caller);
    caller.requireRead(target.platform);
    return locate(this.engine, target);
  }

  /** What a route's URL names. The headers of the reply then say which version that was. */
  async select(request: SelectingRequest, reply: FastifyReply): Promise<Located> {
    const located = await this.locate(targetIn(request), reply.request.caller);
    reply.headers(selectionHeaders(this.engine, located));
    return located;
  }
}
