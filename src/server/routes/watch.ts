import Type from 'typebox';
import { ReaderQuery } from '../../wire/documents.js';
import { responses, SelectorPath } from '../http/route-schemas.js';
import type { App } from '../http/validation.js';
import type { Services } from '../services.js';
import { EVENT_STREAM, serveStream, serveTarget } from '../watch/stream.js';

const OPTIONS = { config: { access: 'read' }, exposeHeadRoute: false } as const;
const SCHEMA = { tags: ['Delivery'], produces: [EVENT_STREAM] };

export function watchRoutes(app: App, services: Services): void {
  const { watches } = services;

  app.get(
    '/api/:platform/:selector/watch',
    {
      ...OPTIONS,
      config: { access: 'read', mayBePublic: true },
      schema: {
        ...SCHEMA,
        summary: 'Follow an output as it changes',
        description:
          'Server-sent events named `output`, with the data `{"id","revision","etag","output"}`: ' +
          'the current state at once, then whenever the output or the selected version changes. ' +
          'Honours `Last-Event-ID`.',
        params: SelectorPath,
        querystring: ReaderQuery,
        response: responses({ 200: ['The stream.', Type.String()] }, 404),
      },
    },
    (request, reply) => serveTarget(services, request, reply, 'output'),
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
    ({ caller }, reply) =>
      serveStream(services, reply, (open) => watches.addGeneral(caller, open())),
  );
}
