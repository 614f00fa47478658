import type { OutgoingHttpHeaders } from 'node:http';
import Type from 'typebox';
import { formatId } from '../../core/model/names.js';
import { commonHeaders } from '../http/headers.js';
import type { App } from '../http/validation.js';
import type { Services } from '../services.js';
import { headersOf } from './reading.js';
import { MatchQuery, responses, SelectorPath } from './schemas.js';

const STREAM_HEADERS = {
  'content-type': 'text/event-stream',
  'cache-control': 'no-store, no-transform',
  'x-accel-buffering': 'no',
};

export function watchRoutes(app: App, { engine, watches, metrics }: Services): void {
  app.get(
    '/api/:platform/:selector/watch',
    {
      config: { access: 'read' },
      exposeHeadRoute: false,
      schema: {
        tags: ['Delivery'],
        summary: 'Follow an output as it changes',
        description:
          'Server-sent events named `output`, with the data `{"id","revision","etag","output"}`: ' +
          'the current state at once, then whenever the output or the selected version changes.',
        produces: [STREAM_HEADERS['content-type']],
        params: SelectorPath,
        querystring: MatchQuery,
        response: responses({ 200: ['The stream.', Type.String()] }, 404),
      },
    },
    ({ params, query, caller, routeOptions }, reply) => {
      watches.add(formatId(params.platform, params.selector), query.match, caller, (entry) => {
        reply.headers({
          ...commonHeaders(engine),
          ...headersOf({ snapshot: engine.snapshot, entry }),
          ...STREAM_HEADERS,
        });
        metrics.countRequest(`GET ${routeOptions.url}`, 200);
        return reply.hijack().raw.writeHead(200, reply.getHeaders() as OutgoingHttpHeaders);
      });
    },
  );
}
