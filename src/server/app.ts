import cors from '@fastify/cors';
import swagger from '@fastify/swagger';
import Fastify, { type FastifyInstance, type FastifyReply, LogController } from 'fastify';
import { MAX_DOCUMENT_BYTES } from '../json/limits.js';
import { CheckRunner } from '../registry/proposals/check-runner.js';
import type { Registry } from '../registry/registry.js';
import { packageVersion } from '../support/package.js';
import { type AccessOptions, Gate } from './access/gate.js';
import { gateRoutes } from './access/gate-routes.js';
import { TokenUses } from './access/token-uses.js';
import { CatchingUp } from './catching-up.js';
import { withReferenceInPath } from './flag-root.js';
import { acceptBodies } from './http/bodies.js';
import { rejectConnection, sendError } from './http/errors.js';
import { cacheControl, commonHeaders, EXPOSED_HEADERS } from './http/headers.js';
import { METHODS } from './http/no-route.js';
import { paceLargeAnswers } from './http/pacing.js';
import { createHttpServer, MAX_URL_AND_HEADERS, type Timeouts } from './http/timeouts.js';
import { useSchemas } from './http/validation.js';
import { logStoreEvents, logTrouble, ThrottledLog } from './log.js';
import { Metrics } from './metrics.js';
import { Notes } from './reads/notes.js';
import { ResponseCache } from './reads/response-cache.js';
import { Reads } from './reads/select.js';
import { Shortcut } from './reads/shortcut.js';
import { acceptRevisions, stampRevisions } from './revision-hooks.js';
import { adminRecordRoutes } from './routes/admin-records.js';
import { changelogRoutes } from './routes/changelog.js';
import { checkRoutes } from './routes/checks.js';
import { commitRoutes } from './routes/commits.js';
import { documentRoutes } from './routes/documents.js';
import { environmentRoutes } from './routes/environments.js';
import { insightRoutes } from './routes/explain-and-graph.js';
import { exportAndBackupRoutes } from './routes/export-and-backup.js';
import { forgetRoutes } from './routes/forget.js';
import { healthRoutes } from './routes/health.js';
import { historyRoutes } from './routes/history.js';
import { openFeatureRoutes } from './routes/open-feature.js';
import { overlayRoutes } from './routes/overlays.js';
import { pageRoutes } from './routes/pages.js';
import { peopleRoutes } from './routes/people.js';
import { platformRoutes } from './routes/platforms.js';
import { proposalRoutes } from './routes/proposals.js';
import { readerRoutes } from './routes/readers.js';
import { reportRoutes } from './routes/reports.js';
import { searchRoutes } from './routes/search.js';
import { secretRoutes } from './routes/secrets.js';
import { sessionRoutes } from './routes/session.js';
import { settingsRoutes } from './routes/settings.js';
import { signOnRoutes } from './routes/sign-on.js';
import { sourceRoutes } from './routes/sources.js';
import { springRoutes } from './routes/spring.js';
import { tokenRoutes } from './routes/tokens.js';
import { upkeepRoutes } from './routes/upkeep.js';
import { watchRoutes } from './routes/watch.js';
import { webhookRoutes } from './routes/webhooks.js';
import { documentWriteRoutes } from './routes/write-documents.js';
import { Provider, type SignOnOptions } from './sign-on/provider.js';
import { WatchHub } from './watch/hub.js';
import { WebhookSender } from './webhooks/sender.js';

export type LogLevel = 'debug' | 'info' | 'warn' | 'error' | 'silent';

export interface AppOptions extends AccessOptions, SignOnOptions {
  readonly webhooksAllowPrivate?: boolean;
  readonly checksAllowPrivate?: boolean;
  readonly maxReaders?: number;
  readonly origins: readonly string[];
  readonly logLevel: LogLevel;
  readonly timeouts?: Timeouts;
}

const ROUTES = [
  platformRoutes,
  documentRoutes,
  documentWriteRoutes,
  environmentRoutes,
  settingsRoutes,
  secretRoutes,
  overlayRoutes,
  sourceRoutes,
  commitRoutes,
  insightRoutes,
  searchRoutes,
  upkeepRoutes,
  historyRoutes,
  changelogRoutes,
  adminRecordRoutes,
  proposalRoutes,
  checkRoutes,
  readerRoutes,
  reportRoutes,
  watchRoutes,
  openFeatureRoutes,
  springRoutes,
  tokenRoutes,
  sessionRoutes,
  signOnRoutes,
  peopleRoutes,
  webhookRoutes,
  forgetRoutes,
  exportAndBackupRoutes,
  healthRoutes,
  pageRoutes,
];

/** No headers and no query, and nothing in the path that looks like a token. */
function describeRequest({ method, url }: { method: string; url: string }): Record<string, string> {
  return { method, path: url.replace(/\?.*/s, '').replace(/stemma_[\w-]{43}/g, '(token)') };
}

export async function buildApp(registry: Registry, options: AppOptions): Promise<FastifyInstance> {
  const { engine, proposing: proposals, noting: readers } = registry;
  readers.serve(options.maxReaders);
  const warnings: ThrottledLog = new ThrottledLog(() => app.log);
  const provider = Provider.of(options);
  const gate = new Gate(engine, options, (address) =>
    warnings.warn('refused a token', { address }),
  );
  const catchingUp = new CatchingUp(engine, proposals.clock, warnings);
  const responses = new ResponseCache();
  const reads = new Reads(engine, proposals);
  const notes = new Notes(readers, gate);
  const watches = new WatchHub(engine, reads, responses, notes);
  const metrics = new Metrics(engine, responses, watches, readers);
  const vary = options.origins.length > 0 ? 'Origin, Accept-Encoding' : 'Accept-Encoding';
  const shortcut = new Shortcut({ engine, gate, reads, responses, notes, metrics }, vary);
  const isTracing = options.logLevel === 'debug';

  function addCommonHeaders(reply: FastifyReply): FastifyReply {
    const defaults = { ...commonHeaders(engine), 'cache-control': cacheControl(gate.isOpen) };
    for (const [name, value] of Object.entries(defaults)) {
      if (!reply.hasHeader(name)) reply.header(name, value);
    }
    return reply;
  }

  const app = Fastify({
    logger: {
      level: options.logLevel,
      stream: process.stderr,
      base: undefined,
      serializers: { req: describeRequest },
    },
    logController: new LogController({ disableRequestLogging: !isTracing }),
    bodyLimit: MAX_DOCUMENT_BYTES,
    return503OnClosing: false,
    serverFactory: (route) =>
      createHttpServer((request, response) => {
        // The debug log is written by the router, and is to show every request.
        if (isTracing || !shortcut.answer(request, response)) route(request, response);
      }, options.timeouts),
    rewriteUrl: withReferenceInPath,
    routerOptions: { maxParamLength: MAX_URL_AND_HEADERS, ignoreTrailingSlash: true },
    clientErrorHandler: rejectConnection,
    frameworkErrors: (error, request, reply) => sendError(error, request, addCommonHeaders(reply)),
  });
  useSchemas(app);
  acceptBodies(app);
  paceLargeAnswers(app);
  app.setErrorHandler<Error>((error, request, reply) => sendError(error, request, reply));
  app.addHook('onSend', ({ method, routeOptions }, reply, _payload, done) => {
    const { statusCode } = addCommonHeaders(reply);
    metrics.countRequest(`${method} ${routeOptions.url ?? 'unknown'}`, statusCode);
    done();
  });
  app.addHook('onError', async (request, _reply, error) => {
    if (['forbidden', 'approval_required', 'canary_required'].includes(error.code))
      warnings.warn('refused a request', { ...describeRequest(request), reason: error.message });
  });

  gate.publicReads.answerPreflights(app, options.origins);
  // Ahead of the gate, so that an allowed page can read a refusal too.
  if (options.origins.length > 0) {
    await app.register(cors, {
      origin: (origin, answer) =>
        answer(
          null,
          options.origins.some((allowed) => allowed === origin),
        ),
      methods: [...METHODS],
      exposedHeaders: EXPOSED_HEADERS,
      maxAge: 600,
      strictPreflight: false,
    });
  }
  gateRoutes(app, gate);
  stampRevisions(app, engine);
  acceptRevisions(app, engine, catchingUp);
  await app.register(swagger, {
    openapi: {
      openapi: '3.1.0',
      info: { title: 'Stemma', version: packageVersion() },
      components: { securitySchemes: { token: { type: 'http', scheme: 'bearer' } } },
      security: [{ token: [] }],
    },
  });
  const webhookSender = new WebhookSender(engine, options.webhooksAllowPrivate === true, warnings);
  const checksAllowPrivate = options.checksAllowPrivate === true;
  const checkRunner = new CheckRunner(engine, proposals, checksAllowPrivate);
  const tokenUses = new TokenUses(engine, gate.authenticator.recentUses);
  for (const addRoutes of ROUTES)
    addRoutes(app, {
      provider,
      webhookSender,
      checksAllowPrivate,
      tokenUses,
      engine,
      gate,
      catchingUp,
      proposals,
      reads,
      readers,
      notes,
      responses,
      shortcut,
      watches,
      metrics,
    });

  // Not before, so that a port in use is told in one line.
  let whileListening: (() => void)[] = [];
  app.addHook('onListen', async () => {
    whileListening = [logStoreEvents(engine, app.log), proposals.clock.serve()];
  });
  app.addHook('preClose', async () => {
    for (const stop of whileListening.splice(0)) stop();
    await Promise.all([
      watches.close(),
      webhookSender.close(),
      checkRunner.close(),
      tokenUses.close(),
    ]);
  });
  const stopWatching = logTrouble(engine, warnings, metrics.backgroundErrors);
  app.addHook('onClose', async () => {
    stopWatching();
    shortcut.close();
  });
  return app;
}
