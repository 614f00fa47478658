import type { FastifyReply } from 'fastify';
import { formatPlatformInEnv, splitPlatformInEnv } from '../core/model/names.js';
import type { Located, ReadOptions, ReadTarget } from '../core/read.js';
import type { Engine } from '../registry/commits/engine.js';
import { locate } from '../registry/history/read-past.js';
import type { Proposals } from '../registry/proposals/proposals.js';
import type { Caller } from './access/caller.js';
import { selectionHeaders } from './http/headers.js';

export interface SelectingRequest {
  readonly params: { readonly platform: string; readonly selector: string };
  readonly query: ReadOptions;
}

export function targetIn({ params, query }: SelectingRequest): ReadTarget {
  const [platform, environment] = splitPlatformInEnv(params.platform);
  const { match, at, reader, proposal } = query;
  return {
    platform,
    environment,
    selector: params.selector,
    match,
    at,
    reader: reader || undefined,
    proposal,
  };
}

/** The target in the environment that this caller means by it. Throws unless the caller may read that. */
export function allowed(target: ReadTarget, caller: Caller): ReadTarget {
  const { platform, environment = caller.identity.defaultEnvironment } = target;
  caller.requireRead(formatPlatformInEnv(platform, environment));
  return { ...target, environment };
}

/** The one way from what a caller asks for to a snapshot and an entry. */
export class Reads {
  constructor(
    private readonly engine: Engine,
    private readonly proposals: Proposals,
  ) {}

  /** For a target in the present, as its reader is served it. */
  now(target: ReadTarget, caller: Caller): Located {
    return this.engine.candidates.locate(allowed(target, caller));
  }

  /** What the store holds or held, whatever is rolling out. */
  async stored(target: ReadTarget, caller: Caller): Promise<Located> {
    return locate(this.engine, allowed(target, caller));
  }

  /** What an app that asks for a route's URL is served. The headers of the reply then say which version that was. */
  async serve(request: SelectingRequest, reply: FastifyReply): Promise<Located> {
    const { caller } = reply.request;
    const target = allowed(targetIn(request), caller);
    const located = await this.proposals.locate(target, caller.actor).catch((error: unknown) => {
      // A candidate may be why nothing is selected.
      const isCurrent = (target.at ?? target.proposal) === undefined;
      const serving = this.engine.candidates.servingOf(target);
      if (isCurrent && serving?.covers(target.reader)) reply.header('stemma-proposal', serving.id);
      throw error;
    });
    return this.#tell(reply, located);
  }

  /** The same for those who look into the store, and get a candidate only by naming a reader or a proposal. */
  async select(request: SelectingRequest, reply: FastifyReply): Promise<Located> {
    if (request.query.reader || request.query.proposal !== undefined)
      return this.serve(request, reply);
    return this.#tell(reply, await this.stored(targetIn(request), reply.request.caller));
  }

  #tell(reply: FastifyReply, located: Located): Located {
    reply.headers(selectionHeaders(this.engine, located));
    return located;
  }
}
