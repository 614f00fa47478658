import Type from 'typebox';
import { NotingQuery, ReaderQuery } from '../../wire/documents.js';
import { RevealQuery } from '../../wire/secrets.js';
import { type App, route } from '../http/route.js';
import { SelectorPath } from '../http/route-schemas.js';
import type { Services } from '../services.js';
import { EVENT_STREAM, serveStream, serveTarget } from '../watch/stream.js';

const OPTIONS = { access: 'read', exposeHeadRoute: false } as const;
const SCHEMA = { tags: ['Delivery'], produces: [EVENT_STREAM] };

export function watchRoutes(app: App, services: Services): void {
  const { watches } = services;

  route(app, 'GET', '/api/:platform/:selector/watch', {
    ...OPTIONS,
    access: 'read',
    mayBePublic: true,
    ...SCHEMA,
    summary: 'Follow an output as it changes',
    description:
      'Server-sent events named `output`, with the data `{"id","revision","etag","output"}`: ' +
      'the current state at once, then whenever the output or the selected version changes. ' +
      'Honours `Last-Event-ID`.',
    params: SelectorPath,
    querystring: Type.Object({
      ...ReaderQuery.properties,
      ...NotingQuery.properties,
      ...RevealQuery.properties,
    }),
    answers: { 200: ['The stream.', Type.String()] },
    errors: [404],
    handle: (request, reply) => serveTarget(services, request, reply, 'output'),
  });

  route(app, 'GET', '/api/-/watch', {
    ...OPTIONS,
    ...SCHEMA,
    summary: "Follow the store's revision",
    description: 'Server-sent events named `revision`, with the data `{"revision"}`.',
    answers: { 200: ['The stream.', Type.String()] },
    handle: ({ caller }, reply) =>
      serveStream(services, reply, (open) => watches.addGeneral(caller, open())),
  });
}
