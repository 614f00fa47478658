// A read is one line of steps: the gate finds the caller, `authorize` allows the read, this file selects
// an entry from the store or a candidate, and a view prints it.

import type { FastifyReply } from 'fastify';
import { attributesIn, CONTEXT_PREFIX } from '../../core/conditions/context.js';
import { splitPlatformInEnv } from '../../core/model/names.js';
import type { Snapshot } from '../../core/model/snapshot.js';
import type { Entry } from '../../core/output/entry.js';
import {
  type KnownIds,
  type Located,
  locateIn,
  type ReadOptions,
  type ReadTarget,
} from '../../core/read.js';
import type { Engine } from '../../registry/commits/engine.js';
import { locate } from '../../registry/history/read-past.js';
import type { Serving } from '../../registry/proposals/candidates.js';
import type { Proposals } from '../../registry/proposals/proposals.js';
import { entryFor } from '../../registry/views/for-reader.js';
import type { RevealQuery } from '../../wire/secrets.js';
import { type AllowedRead, authorize } from '../access/authorize.js';
import { selectionHeaders } from '../http/headers.js';

export interface SelectingRequest {
  readonly params: { readonly platform: string; readonly selector: string };
  /** It may also have attributes, such as `ctx.country`. */
  readonly query: Omit<ReadOptions, 'context'> & Pick<ReadTarget, 'at'> & RevealQuery;
}

export function targetIn({ params, query }: SelectingRequest): ReadTarget {
  const [platform, environment] = splitPlatformInEnv(params.platform);
  const { match, at, reader, bucket, proposal, reveal, only } = query;
  const { selector } = params;
  return {
    platform,
    environment,
    selector,
    match,
    at,
    reader: reader || undefined,
    bucket,
    context: attributesIn(query, CONTEXT_PREFIX),
    proposal,
    // A route that does not take it leaves it a text.
    reveal: reveal === true,
    only,
  };
}

/** What an allowed read has selected. Caches, streams and formats take nothing else, and only this file makes one. */
class Selected implements Located {
  readonly #read: AllowedRead;
  readonly snapshot: Snapshot;
  readonly entry: Entry;
  readonly id: string;
  readonly proposal: Located['proposal'];

  constructor(read: AllowedRead, located: Located, target = read.target) {
    this.#read = read;
    this.snapshot = located.snapshot;
    this.entry = entryFor(located, target);
    this.id = located.id;
    this.proposal = located.proposal;
  }

  /** The same, with the cases of another reader who may make this read. */
  for({ reader, bucket, context }: Asker): Selected {
    const { platform, selector, match } = this.#read.target;
    return new Selected(this.#read, this, { platform, selector, match, reader, bucket, context });
  }

  get read(): AllowedRead {
    return this.#read;
  }
}

export type { Selected };

/** What readers of one target can differ in. */
export type Asker = Pick<ReadTarget, 'reader' | 'bucket' | 'context'>;

/** In one state of the store, whatever is rolling out. */
export function selectIn(snapshot: Snapshot, read: AllowedRead): Selected {
  return new Selected(read, locateIn(snapshot, read.target));
}

export class Reads {
  constructor(
    private readonly engine: Engine,
    private readonly proposals: Proposals,
  ) {}

  /** The rollout that serves some readers of this target a candidate. */
  servingOf({ target }: AllowedRead): Serving | undefined {
    return this.proposals.live.candidates.servingOf(target);
  }

  /** In the present: from that rollout's candidate or, with none, from the store. */
  from(serving: Serving | undefined, read: AllowedRead, known?: KnownIds): Selected {
    const located = serving
      ? this.proposals.live.candidates.locateIn(serving, read.target, known)
      : locateIn(this.engine.snapshot, read.target, known);
    return new Selected(read, located);
  }

  /** In the present, as its reader is served it. */
  now(read: AllowedRead): Selected {
    return new Selected(read, this.proposals.live.candidates.locate(read.target));
  }

  /** What the store holds or held, whatever is rolling out. */
  async stored(read: AllowedRead): Promise<Selected> {
    return new Selected(read, await locate(this.engine, read.target));
  }

  /** What an app that asks for a route's URL is served. The headers of the reply then say which version that was. */
  async serve(request: SelectingRequest, reply: FastifyReply): Promise<Selected> {
    const read = authorize(targetIn(request), reply.request.caller);
    const { target, caller } = read;
    const located = await this.proposals.locate(target, caller.actor).catch((error: unknown) => {
      // A candidate may be why nothing is selected.
      const isCurrent = (target.at ?? target.proposal) === undefined;
      const serving = this.servingOf(read);
      if (isCurrent && serving?.covers(target.reader, target.bucket))
        reply.header('stemma-proposal', serving.id);
      throw error;
    });
    reply.headers(selectionHeaders(this.engine, located));
    return new Selected(read, located);
  }

  /** The same for those who look into the store, and get a candidate only by naming a reader or a proposal. */
  async inspect(request: SelectingRequest, reply: FastifyReply): Promise<Selected> {
    const { reader, bucket, proposal } = request.query;
    if (reader || (bucket ?? proposal) !== undefined) return this.serve(request, reply);
    const selected = await this.stored(authorize(targetIn(request), reply.request.caller));
    reply.headers(selectionHeaders(this.engine, selected));
    return selected;
  }
}
