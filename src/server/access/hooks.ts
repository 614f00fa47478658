import { noSuchRoute } from '../http/errors.js';
import type { App } from '../http/validation.js';
import { errorResponses } from '../routes/schemas.js';
import type { Caller } from './caller.js';
import type { Access, Gate } from './gate.js';

declare module 'fastify' {
  interface FastifyContextConfig {
    access?: Access;
  }
  interface FastifyRequest {
    caller: Caller;
  }
}

/** Puts every route behind the gate. One that does not say what it needs cannot be added. */
export function guardRoutes(app: App, gate: Gate): void {
  app.decorateRequest('caller');

  app.addHook('onRoute', (route) => {
    const access = route.config?.access;
    if (!access) throw new Error(`${route.method} ${route.url} declares no access`);
    const { schema = {} } = route;
    const errors = access === 'read' ? errorResponses(401, 429) : errorResponses(401, 403, 429);
    route.schema =
      access === 'public'
        ? { ...schema, security: [] }
        : { ...schema, response: { ...(schema.response as object), ...errors } };
  });

  app.addHook('onRequest', async (request) => {
    const { platform } = request.params as { platform?: string };
    // Our own routes start with /api/-/, so a mistyped one would pass for a platform's.
    if (platform === '-') throw noSuchRoute(request);
    request.caller = gate.admit(
      request.raw,
      request.routeOptions.config.access ?? 'read',
      platform,
    );
  });
}
