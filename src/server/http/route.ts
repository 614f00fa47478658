import type {
  FastifyContextConfig,
  FastifyInstance,
  FastifyReply,
  FastifyRequest,
  RouteOptions,
} from 'fastify';
import Type, { type Static, type TSchema } from 'typebox';
import { type ErrorStatus, errorResponses } from './route-schemas.js';

export type App = FastifyInstance;

type Hooks = Pick<
  RouteOptions,
  'bodyLimit' | 'exposeHeadRoute' | 'errorHandler' | 'onRequest' | 'preValidation'
>;

/** All about one route: who may call it, how the API page describes it, what it takes, and its work. */
interface Route<Params extends TSchema, Query extends TSchema, Body extends TSchema>
  extends FastifyContextConfig,
    Hooks {
  readonly tags?: readonly string[];
  readonly summary?: string;
  readonly description?: string;
  /** Leave it off the API page. */
  readonly hide?: boolean;
  readonly consumes?: readonly string[];
  readonly produces?: readonly string[];
  readonly params?: Params;
  readonly querystring?: Query;
  readonly body?: Body;
  /** Its successes, by status. */
  readonly answers?: Readonly<Record<number, readonly [description: string, body?: TSchema]>>;
  /** The errors that it can give, besides 400 and those of the gate. */
  readonly errors?: readonly ErrorStatus[];
  handle(
    request: FastifyRequest<{
      Params: Static<Params>;
      Querystring: Static<Query>;
      Body: Static<Body>;
    }>,
    reply: FastifyReply,
  ): unknown;
}

export function route<Params extends TSchema, Query extends TSchema, Body extends TSchema>(
  app: App,
  method: 'GET' | 'PUT' | 'POST' | 'PATCH' | 'DELETE',
  url: string,
  declared: Route<Params, Query, Body>,
): void {
  const { handle, answers = {}, errors = [], ...rest } = declared;
  const { tags, summary, description, hide, consumes, produces, params, querystring, body } = rest;
  const { bodyLimit, exposeHeadRoute, errorHandler, onRequest, preValidation } = rest;
  const successes = Object.entries(answers).map(([status, [description, shape = Type.Null()]]) => [
    status,
    { ...shape, description },
  ]);
  const response = { ...Object.fromEntries(successes), ...errorResponses(400, ...errors) };
  const about = { tags, summary, description, hide, consumes, produces };
  app.route({
    ...given({ bodyLimit, exposeHeadRoute, errorHandler, onRequest, preValidation }),
    method,
    url,
    config: rest,
    schema: given({ ...about, params, querystring, body, response }),
    handler: handle as RouteOptions['handler'],
  });
}

/** Fastify warns of an option that is there but undefined. */
function given<Options extends object>(options: Options): Options {
  return Object.fromEntries(
    Object.entries(options).filter(([, value]) => value !== undefined),
  ) as Options;
}
