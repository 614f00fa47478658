import type { FastifyReply } from 'fastify';
import Type from 'typebox';
import { visibleIds } from '../../core/visibility.js';
import type { Source } from '../../json/source/source.js';
import { sourceOfOverlay, sourceOfVersion } from '../../registry/sources/source-of.js';
import { MEDIA_TYPES } from '../../registry/views/views.js';
import { sortedTexts } from '../../support/collections.js';
import { runInSlices } from '../../support/task.js';
import { PastQuery, ReadQuery } from '../../wire/documents.js';
import { Texts } from '../../wire/shape.js';
import { Representation, sendRepresentation } from '../http/representation.js';
import { type App, route } from '../http/route.js';
import { NOT_MODIFIED, OverlayPath, SelectorPath } from '../http/route-schemas.js';
import type { Services } from '../services.js';
import { overlayIdIn } from './overlays.js';

const tags = ['Sources'];

const TEXT = {
  answers: {
    200: ['The text as it was saved or, if none is kept, indented JSON.', Type.Unsafe({})],
    304: NOT_MODIFIED,
  },
  errors: [403, 404],
} as const;

export function sourceRoutes(app: App, { engine, reads }: Services): void {
  route(app, 'GET', '/api/:platform/:selector/source', {
    access: 'read',
    tags,
    summary: 'Read the source of a document',
    params: SelectorPath,
    querystring: PastQuery,
    ...TEXT,
    handle: async ({ params, query: { match, at } }, reply) =>
      send(
        reply,
        await sourceOfVersion(engine, await reads.inspect({ params, query: { match, at } }, reply)),
      ),
  });

  route(app, 'GET', '/api/:platform/overlay/source', {
    access: 'read',
    tags,
    summary: 'Read the source of an overlay',
    params: OverlayPath,
    querystring: Type.Object({ at: ReadQuery.properties.at }),
    ...TEXT,
    handle: async ({ params, query }, reply) =>
      send(reply, await sourceOfOverlay(engine, overlayIdIn(params), query.at)),
  });

  route(app, 'GET', '/api/-/sources', {
    access: 'read',
    tags,
    summary: 'List the documents and overlays whose source is kept',
    answers: { 200: ['Their ids, sorted.', Texts] },
    handle: ({ caller }) =>
      runInSlices(sortedTexts(visibleIds(caller, [...engine.snapshot.sources.keys()]) as string[])),
  });
}

export function representSource({ format, text }: Source): Promise<Representation> {
  return runInSlices(Representation.of(Buffer.from(text), MEDIA_TYPES[format]));
}

async function send(reply: FastifyReply, source: Source): Promise<FastifyReply> {
  return sendRepresentation(reply, await representSource(source));
}
