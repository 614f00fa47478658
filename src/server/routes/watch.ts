import type { OutgoingHttpHeaders, ServerResponse } from 'node:http';
import type { FastifyReply } from 'fastify';
import Type from 'typebox';
import { formatId } from '../../core/model/names.js';
import { commonHeaders, selectionHeaders } from '../http/headers.js';
import type { App } from '../http/validation.js';
import type { Services } from '../services.js';
import { MatchQuery, responses, SelectorPath } from './schemas.js';

const STREAM_HEADERS = {
  'content-type': 'text/event-stream',
  'cache-control': 'no-store, no-transform',
  'x-accel-buffering': 'no',
};

const OPTIONS = { config: { access: 'read' }, exposeHeadRoute: false } as const;
const SCHEMA = { tags: ['Delivery'], produces: [STREAM_HEADERS['content-type']] };

export function watchRoutes(app: App, { engine, watches, metrics }: Services): void {
  function openStream(reply: FastifyReply, headers?: Record<string, string>): ServerResponse {
    reply.headers({ ...commonHeaders(engine), ...headers, ...STREAM_HEADERS });
    metrics.countRequest(`GET ${reply.routeOptions.url}`, 200);
    return reply.hijack().raw.writeHead(200, reply.getHeaders() as OutgoingHttpHeaders);
  }

  app.get(
    '/api/:platform/:selector/watch',
    {
      ...OPTIONS,
      schema: {
        ...SCHEMA,
        summary: 'Follow an output as it changes',
        description:
          'Server-sent events named `output`, with the data `{"id","revision","etag","output"}`: ' +
          'the current state at once, then whenever the output or the selected version changes.',
        params: SelectorPath,
        querystring: MatchQuery,
        response: responses({ 200: ['The stream.', Type.String()] }, 404),
      },
    },
    ({ params, query, caller }, reply) => {
      watches.add(formatId(params.platform, params.selector), query.match, caller, (entry) =>
        openStream(reply, selectionHeaders({ snapshot: engine.snapshot, entry })),
      );
    },
  );

  app.get(
    '/api/-/watch',
    {
      ...OPTIONS,
      schema: {
        ...SCHEMA,
        summary: "Follow the store's revision",
        description: 'Server-sent events named `revision`, with the data `{"revision"}`.',
        response: responses({ 200: ['The stream.', Type.String()] }),
      },
    },
    ({ caller }, reply) => watches.addGeneral(caller, openStream(reply)),
  );
}
