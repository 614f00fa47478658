import type { FastifyRequest, RouteOptions } from 'fastify';
import { refuseEnvironment } from '../../core/model/changes.js';
import type { ReadOptions } from '../../core/read.js';
import { noSuchRoute } from '../http/no-route.js';
import type { App } from '../http/route.js';
import { errorResponses } from '../http/route-schemas.js';
import type { OtherProof } from './authenticate.js';
import type { Access } from './authorize.js';
import type { Caller } from './caller.js';
import { type Effect, type Gate, READING } from './gate.js';
import { ANY_ORIGIN } from './public-reads.js';

declare module 'fastify' {
  interface FastifyContextConfig {
    access?: Access;
    /** By default `none` for GET, and `changes` for any other method. */
    effect?: Effect;
    /** For a write whose platform may be named with an environment. */
    takesEnvironment?: boolean;
    /** For a preview, which takes the right to write but stores nothing. */
    storesNothing?: boolean;
    /** For a route that has an effect without the right to write, and so is closed to those who only plan. */
    acts?: boolean;
    /** For a read of an output, which `--public` can open to anyone. */
    mayBePublic?: boolean;
    /** For a route that also takes credentials elsewhere than in `Authorization`. */
    otherProof?: (request: FastifyRequest) => OtherProof;
  }
  interface FastifyRequest {
    caller: Caller;
  }
}

/** Puts every route behind the gate. One that does not say what it needs cannot be added. */
export function gateRoutes(app: App, gate: Gate): void {
  app.decorateRequest('caller');

  app.addHook('onRoute', (route) => {
    const access = route.config?.access;
    if (!access) throw new Error(`${route.method} ${route.url} declares no access`);
    route.config = { effect: effectOf(route), ...route.config };
    const { schema = {} } = route;
    const errors = errorResponses(401, 403, 429);
    route.schema =
      access === 'public'
        ? { ...schema, security: [] }
        : { ...schema, response: { ...(schema.response as object), ...errors } };
  });

  app.addHook('onRequest', async (request, reply) => {
    const { platform } = request.params as { platform?: string };
    // Our own routes start with /api/-/, so a mistyped one would pass for a platform's.
    if (platform === '-') throw noSuchRoute(request, reply);
    const {
      access = 'read',
      effect = 'none',
      otherProof,
      takesEnvironment,
      mayBePublic,
      storesNothing,
      acts,
    } = request.routeOptions.config;
    const other = otherProof?.(request);
    const checking = !gate.isOpen && gate.authenticator.prepare(request.raw, other);
    if (checking) await checking;
    if (platform && access === 'write' && !takesEnvironment) {
      gate.pass(request.raw, READING);
      refuseEnvironment(platform, `/api/${platform}/overlay`);
    }
    const { at, proposal, dryRun } = request.query as ReadOptions & { dryRun?: string };
    const isDryRun = storesNothing || (access === 'write' && dryRun === 'true');
    // Reading a candidate may mean planning it.
    const demands = {
      access,
      effect: effect === 'none' && proposal ? 'costs' : effect,
      isDryRun,
    } as const;
    request.caller =
      platform && mayBePublic && at === undefined && proposal === undefined
        ? gate.passReader(request.raw, platform, other)
        : gate.pass(request.raw, demands, platform, other);
    if (acts) request.caller.requireMayAct();
    if (request.caller.isPublic) reply.headers(ANY_ORIGIN).removeHeader('vary');
    // Fastify's own handler for unknown routes runs only once the body has been read.
    if (request.is404) throw noSuchRoute(request, reply);
  });
}

function effectOf({ method }: Pick<RouteOptions, 'method'>): Effect {
  return [method].flat().every((each) => each === 'GET' || each === 'HEAD') ? 'none' : 'changes';
}
