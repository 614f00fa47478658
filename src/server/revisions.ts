import Type, { type TObject } from 'typebox';
import { StemmaError } from '../core/errors.js';
import type { Engine } from '../registry/engine.js';
import type { App } from './http/validation.js';
import { errorResponses, revision } from './routes/schemas.js';

const PATIENCE_MS = 5000;

const MinRevision = Type.Optional(
  revision('Wait up to 5 s for this server to reach this revision.'),
);

/**
 * Stamps a response with the revision that its handler starts from. By the time that it is sent, a
 * server that is catching up may be several commits on, and "not found" no longer true.
 */
export function stampRevisions(app: App, engine: Engine): void {
  app.addHook('onRoute', (route) => {
    const { handler } = route;
    route.handler = function (request, reply) {
      reply.header('stemma-revision', engine.snapshot.revision);
      return handler.call(this, request, reply);
    };
  });
}

/** Lets every read wait for a revision, so that a caller can read its own write on another server. */
export function acceptMinRevision(app: App, engine: Engine): void {
  app.addHook('onRoute', (route) => {
    const { config, schema = {}, url } = route;
    if (!url.startsWith('/api/') || (config?.access !== 'read' && config?.access !== 'adminRead'))
      return;
    const query = (schema.querystring as TObject | undefined)?.properties;
    route.schema = {
      ...schema,
      querystring: Type.Object({ ...query, minRevision: MinRevision }),
      response: { ...(schema.response as object), ...errorResponses(503) },
    };
    route.preHandler = async ({ query: given, caller }) => {
      const { minRevision = 0 } = given as { minRevision?: number };
      if (engine.snapshot.revision >= minRevision) return;
      await reach(engine, minRevision);
      caller.requireLive();
    };
  });
}

function reach(engine: Engine, wanted: number): Promise<void> {
  return new Promise((resolve, reject) => {
    const timer = setTimeout(() => {
      engine.off('advance', check);
      const message = `this server is at revision ${engine.snapshot.revision}, not yet at ${wanted}`;
      reject(new StemmaError('unavailable', message));
    }, PATIENCE_MS).unref();
    function check(): void {
      if (engine.snapshot.revision < wanted) return;
      engine.off('advance', check);
      clearTimeout(timer);
      resolve();
    }
    engine.on('advance', check);
  });
}
