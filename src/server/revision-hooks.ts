import Type, { type TObject } from 'typebox';
import { invalidRequest } from '../core/errors.js';
import { parsePosition } from '../core/model/position.js';
import { parseWhen } from '../core/model/when.js';
import type { Engine } from '../registry/commits/engine.js';
import { revisionAt } from '../registry/history/revision-at.js';
import { revision } from '../wire/shape.js';
import type { CatchingUp } from './catching-up.js';
import type { App } from './http/route.js';
import { errorResponses } from './http/route-schemas.js';

const WHEN = {
  minRevision: Type.Optional(revision('Wait up to 5 s for this server to reach this revision.')),
  since: Type.Optional(
    Type.String({
      description:
        "A `Stemma-Position` from an earlier answer. `Stemma-Since` then says how this server's store relates to it.",
    }),
  ),
};

interface When {
  readonly minRevision?: number;
  readonly since?: string;
  readonly at?: string;
  readonly proposal?: unknown;
}

/**
 * Stamps a response with the revision that its handler starts from. By the time that it is sent, a
 * server that is catching up may be several commits on, and "not found" no longer true.
 */
export function stampRevisions(app: App, engine: Engine): void {
  app.addHook('onRoute', (route) => {
    const { handler } = route;
    route.handler = function (request, reply) {
      if (!reply.hasHeader('stemma-revision'))
        reply.header('stemma-revision', engine.snapshot.revision);
      return handler.call(this, request, reply);
    };
  });
}

/** Gives every read the parameters that relate it to what its caller has seen on other servers, and makes its `at` a revision. */
export function acceptRevisions(app: App, engine: Engine, catchingUp: CatchingUp): void {
  app.addHook('onRoute', (route) => {
    const { config, schema = {}, url } = route;
    const isRead =
      config?.access === 'read' || (config?.access === 'admin' && config.effect === 'none');
    if (!url.startsWith('/api/') || !isRead) return;
    const query = (schema.querystring as TObject | undefined)?.properties;
    route.schema = {
      ...schema,
      querystring: Type.Object({ ...query, ...WHEN }),
      response: { ...(schema.response as object), ...errorResponses(503) },
    };
    route.preHandler = async ({ query: given, caller }, reply) => {
      const { minRevision, since, at, proposal } = given as When;
      // Ignored like other unknown parameters, it would pass off today's data as that revision's.
      if (at !== undefined && !query?.at)
        throw invalidRequest('this route cannot read the past; leave out "at"');
      if (proposal !== undefined && !query?.proposal)
        throw invalidRequest('this route cannot read a candidate; leave out "proposal"');
      const seen = since ? parsePosition(since) : undefined;
      await catchingUp.note(seen ?? (minRevision ? { revision: minRevision } : undefined), caller);
      if (minRevision) await catchingUp.reach(minRevision);
      if (seen) reply.header('stemma-since', await catchingUp.checkPosition(seen));
      if (at !== undefined) {
        const found = await revisionAt(engine, at);
        Object.assign(given as When, { at: found });
        if (typeof parseWhen(at) !== 'number') reply.header('stemma-revision', found);
      }
      caller.requireLive();
    };
  });
}
