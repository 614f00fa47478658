import type { FastifyReply } from 'fastify';
import { Type } from 'typebox';
import { invalidRequest } from '../../core/errors.js';
import type { Naming } from '../../core/formats/variables.js';
import { DOCUMENT_VIEW, MEDIA_TYPES, outputView, type View } from '../../registry/views/views.js';
import {
  NamingQuery,
  NotingQuery,
  Output,
  ReadQuery,
  ResolvedDocument,
  WaitQuery,
} from '../../wire/documents.js';
import { OUTPUT_FORMATS } from '../../wire/names.js';
import { RevealQuery } from '../../wire/secrets.js';
import { authorize } from '../access/authorize.js';
import { sendRepresentation } from '../http/representation.js';
import { type App, route } from '../http/route.js';
import { NOT_MODIFIED, SelectorPath } from '../http/route-schemas.js';
import { represent } from '../reads/response-cache.js';
import { headersOf, shownAs } from '../reads/reveal.js';
import { type SelectingRequest, targetIn } from '../reads/select.js';
import type { Services } from '../services.js';
import { waitForChange } from '../watch/waiter.js';

const tags = ['Documents'];
const QUERY = {
  ...ReadQuery.properties,
  ...NotingQuery.properties,
  ...WaitQuery.properties,
  ...RevealQuery.properties,
};

export function documentRoutes(app: App, services: Services): void {
  const { engine, responses: cache } = services;

  async function read(
    view: View,
    request: SelectingRequest,
    reply: FastifyReply,
  ): Promise<FastifyReply> {
    const { wait, at, proposal } = request.query as ReadQuery & { wait?: number };
    if (wait) {
      if ((at ?? proposal) !== undefined)
        throw invalidRequest('"wait" is for what is served now; leave out "at" and "proposal"');
      const allowed = authorize(targetIn(request), reply.request.caller);
      if (!(await waitForChange(services, reply, allowed, view, wait))) return reply.hijack();
    }
    const located = await services.reads.serve(request, reply);
    services.shortcut.learn(reply.request.url, {
      route: `GET ${reply.routeOptions.url}`,
      platformInEnv: request.params.platform,
      target: { ...targetIn(request), reader: undefined, context: undefined },
      view,
      mayBePublic: reply.routeOptions.config.mayBePublic === true,
    });
    const isCurrent = (located.proposal?.beside ?? located.snapshot) === engine.snapshot;
    const shown = shownAs(view, [located], engine.vault);
    const representation = await (isCurrent
      ? cache.get(located, shown.view)
      : represent(located, shown.view));
    reply.headers(headersOf(shown));
    // Each of these makes the answer one caller's own.
    const isShared =
      !request.query.reader &&
      !['since', 'minRevision', 'wait'].some((name) => name in request.query);
    if (reply.request.caller.isPublic && isShared)
      reply.headers(services.gate.publicReads.cachingOf(request.params.platform));
    services.notes.answer(reply, located, shown.view, {
      etag: representation.etag,
      innerEtag: representation.maskedEtag,
    });
    return sendRepresentation(reply, representation);
  }

  route(app, 'GET', '/api/:platform/:selector', {
    access: 'read',
    tags,
    summary: 'Read a document, its references and its output',
    params: SelectorPath,
    querystring: Type.Object(QUERY),
    answers: { 200: ['The selected version.', ResolvedDocument], 304: NOT_MODIFIED },
    errors: [404],
    handle: (request, reply) => read(DOCUMENT_VIEW, request, reply),
  });

  for (const ending of [undefined, ...OUTPUT_FORMATS]) {
    const format = ending ?? 'json';
    route(app, 'GET', `/api/:platform/:selector/output${ending ? `.${ending}` : ''}`, {
      access: 'read',
      mayBePublic: true,
      tags: ending ? ['Delivery'] : tags,
      summary: `Read an output${ending ? ` as ${ending}` : ''}`,
      produces: [MEDIA_TYPES[format].replace(/;.*/, '')],
      params: SelectorPath,
      querystring: Type.Object({
        ...QUERY,
        ...(format === 'env' && NamingQuery.properties),
      }),
      answers: {
        200: ['The output alone.', format === 'json' ? Output : Type.String()],
        304: NOT_MODIFIED,
      },
      errors: [404],
      handle: (request, reply) =>
        read(outputView({ ...(request.query as Naming), format }), request, reply),
    });
  }
}
