import cors from '@fastify/cors';
import swagger from '@fastify/swagger';
import Fastify, { type FastifyInstance, type FastifyReply, LogController } from 'fastify';
import { StemmaError } from '../core/errors.js';
import { MAX_DOCUMENT_BYTES } from '../json/limits.js';
import type { Engine } from '../registry/engine.js';
import { packageVersion } from '../support/package.js';
import { quote } from '../support/text.js';
import { acceptBodies } from './http/bodies.js';
import { rejectConnection, sendError } from './http/errors.js';
import { useSchemas } from './http/validation.js';
import { guardOpenMode } from './open-mode.js';
import { ResponseCache } from './response-cache.js';
import { commitRoutes } from './routes/commits.js';
import { documentRoutes } from './routes/documents.js';
import { historyRoutes } from './routes/history.js';
import { insightRoutes } from './routes/insight.js';
import { pageRoutes } from './routes/pages.js';
import { platformRoutes } from './routes/platforms.js';
import { probeRoutes } from './routes/probes.js';
import { ruleRoutes } from './routes/rules.js';
import { transferRoutes } from './routes/transfer.js';

export type LogLevel = 'debug' | 'info' | 'warn' | 'error' | 'silent';

export interface AppOptions {
  readonly origins: readonly string[];
  readonly logLevel: LogLevel;
}

/** Room for the longest range, percent-encoded, so that our own limit is what refuses a longer one. */
const MAX_URL_AND_HEADERS = 64 * 1024;
const REQUEST_TIMEOUT_MS = 120_000;

export async function buildApp(engine: Engine, options: AppOptions): Promise<FastifyInstance> {
  function addCommonHeaders(reply: FastifyReply): FastifyReply {
    if (!reply.hasHeader('stemma-revision'))
      reply.header('stemma-revision', engine.snapshot.revision);
    return reply.header('x-content-type-options', 'nosniff');
  }

  const fastify = Fastify({
    logger: { level: options.logLevel, stream: process.stderr, base: undefined },
    logController: new LogController({ disableRequestLogging: options.logLevel !== 'debug' }),
    bodyLimit: MAX_DOCUMENT_BYTES,
    requestTimeout: REQUEST_TIMEOUT_MS,
    return503OnClosing: false,
    http: { maxHeaderSize: MAX_URL_AND_HEADERS },
    routerOptions: { maxParamLength: MAX_URL_AND_HEADERS, ignoreTrailingSlash: true },
    clientErrorHandler: rejectConnection,
    frameworkErrors: (error, request, reply) => sendError(error, request, addCommonHeaders(reply)),
  });
  const app = useSchemas(fastify);
  acceptBodies(app);
  app.setErrorHandler(sendError);
  app.setNotFoundHandler(({ method, url }) => {
    throw new StemmaError('not_found', `there is no route ${method} ${quote(url)}; see /api-docs`);
  });
  app.addHook('onRequest', async ({ raw }) => guardOpenMode(raw, options.origins));
  app.addHook('onSend', (_request, reply, _payload, done) => {
    addCommonHeaders(reply);
    done();
  });

  if (options.origins.length > 0) {
    await app.register(cors, {
      origin: [...options.origins],
      methods: ['GET', 'HEAD', 'POST', 'PUT', 'DELETE'],
      exposedHeaders: ['ETag', 'Stemma-Revision', 'Stemma-Version', 'Stemma-Recalled'],
      strictPreflight: false,
    });
  }
  await app.register(swagger, {
    openapi: { openapi: '3.1.0', info: { title: 'Stemma', version: packageVersion() } },
  });

  const services = { engine, responses: new ResponseCache() };
  for (const routes of [
    platformRoutes,
    documentRoutes,
    commitRoutes,
    insightRoutes,
    historyRoutes,
    ruleRoutes,
    transferRoutes,
    probeRoutes,
    pageRoutes,
  ]) {
    routes(app, services);
  }
  return fastify;
}
