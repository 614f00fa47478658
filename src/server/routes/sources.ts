import type { FastifyReply, FastifyRequest } from 'fastify';
import Type from 'typebox';
import { StemmaError } from '../../core/errors.js';
import { isOverlayId, saving } from '../../core/model/changes.js';
import { findOverlay } from '../../core/model/environment.js';
import { formatId, platformOf, versionOf } from '../../core/model/names.js';
import type { Snapshot } from '../../core/model/snapshot.js';
import { findEntry } from '../../core/read.js';
import { visibleIds } from '../../core/visibility.js';
import { type Source, sourceOfText } from '../../json/source/source.js';
import type { JsonObject, JsonValue } from '../../json/value.js';
import { changing, type PatchType, patched } from '../../registry/commits/intents.js';
import { sourceOfDocument, sourceOfOverlay, sourceOfVersion } from '../../registry/sources/read.js';
import { sortedTexts } from '../../support/collections.js';
import { runInSlices } from '../../support/task.js';
import { type Change, CommitResult, WriteQuery } from '../../wire/commits.js';
import { Content, PastQuery, ReadQuery } from '../../wire/documents.js';
import { Texts } from '../../wire/shape.js';
import { commit } from '../commit-as-caller.js';
import { requirePreconditions } from '../http/preconditions.js';
import { Representation, sendRepresentation } from '../http/representation.js';
import { type App, route } from '../http/route.js';
import { OverlayPath, SelectorPath, VersionPath } from '../http/route-schemas.js';
import { requireUnchanged } from '../if-match.js';
import { MEDIA_TYPES } from '../reads/views.js';
import type { Services } from '../services.js';
import { overlayIdIn } from './overlays.js';

const tags = ['Sources'];

const PATCH_TYPES: Readonly<Record<string, PatchType>> = {
  'application/json-patch+json': 'json-patch',
  'application/merge-patch+json': 'merge-patch',
};
const TEXT = {
  answers: {
    200: ['As it was saved, or else as indented JSON.', Type.Unsafe({})],
    304: ['`If-None-Match` lists the current `ETag`.'],
  },
  errors: [403, 404],
} as const;

interface Path {
  readonly platform: string;
  readonly selector?: string;
}

export function sourceRoutes(app: App, services: Services): void {
  const { engine, reads } = services;

  route(app, 'GET', '/api/:platform/:selector/source', {
    access: 'read',
    tags,
    summary: 'Read the text of a document',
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
    summary: 'Read the text of an overlay',
    params: OverlayPath,
    querystring: Type.Object({ at: ReadQuery.properties.at }),
    ...TEXT,
    handle: async ({ params, query }, reply) =>
      send(reply, await sourceOfOverlay(engine, overlayIdIn(params), query.at)),
  });

  route(app, 'GET', '/api/-/sources', {
    access: 'read',
    tags,
    summary: 'List the documents and overlays whose text is kept',
    answers: { 200: ['Their ids, sorted.', Texts] },
    handle: ({ caller }) =>
      runInSlices(sortedTexts(visibleIds(caller, [...engine.snapshot.sources.keys()]) as string[])),
  });

  addWrites(app, services, '/api/:platform/:selector', VersionPath, 'a document');
  addWrites(app, services, '/api/:platform/overlay', OverlayPath, 'an overlay');
}

function addWrites(app: App, services: Services, url: string, params: object, what: string): void {
  const config = {
    access: 'write',
    bodyIsDocument: true,
    takesEnvironment: params === OverlayPath,
  } as const;
  const common = { tags, params, querystring: WriteQuery };

  route(app, 'PUT', `${url}/source`, {
    ...config,
    ...common,
    summary: `Save ${what}, and keep its text`,
    description: 'Honours `If-Match`, with the `ETag` of that text, and `If-None-Match: *`.',
    consumes: ['application/json', 'application/yaml'],
    body: Content,
    answers: { 200: ['Saved.', CommitResult], 201: ['Saved as a new one.', CommitResult] },
    errors: [404, 409, 412, 413],
    async handle(request, reply) {
      const { text, format } = request.source as Source;
      const id = idOf(request);
      let existed = false;
      const intent = changing(async (snapshot): Promise<Change> => {
        const found = findDocument(snapshot, id);
        existed = found !== undefined;
        const etag = async () =>
          (
            await represent(
              await sourceOfDocument({ snapshot, store: services.engine.store }, found as Found),
            )
          ).etag;
        await requirePreconditions(
          request.headers,
          id,
          found && { isPublished: found.isPublished, etag },
        );
        return saving(id, request.body, sourceOfText(text, format));
      });
      const { result } = await commit(services, reply, intent, request.query);
      return reply.code(existed || request.query.dryRun ? 200 : 201).send(result);
    },
  });

  route(app, 'PATCH', url, {
    ...config,
    ...common,
    summary: `Change a part of ${what}`,
    description: 'Takes a JSON Patch or a JSON Merge Patch, by its media type. Honours `If-Match`.',
    consumes: Object.keys(PATCH_TYPES),
    body: Type.Unsafe<JsonValue>({ examples: [{ timeout: 60 }] }),
    answers: { 200: ['Saved.', CommitResult] },
    errors: [404, 409, 412, 413],
    async handle(request, reply) {
      const type = Object.hasOwn(PATCH_TYPES, request.sentType) && PATCH_TYPES[request.sentType];
      if (!type) {
        reply.header('accept-patch', Object.keys(PATCH_TYPES).join(', '));
        throw new StemmaError(
          'unsupported_media_type',
          `a patch needs the Content-Type ${Object.keys(PATCH_TYPES).join(' or ')}`,
        );
      }
      const id = idOf(request);
      const intent = changing(async (snapshot) => {
        await requireUnchanged(services, request, snapshot, id);
        return patched(snapshot, id, type, request.body);
      });
      return (await commit(services, reply, intent, request.query)).result;
    },
  });
}

function idOf({ params }: Pick<FastifyRequest, 'params'>): string {
  const { platform, selector } = params as Path;
  return selector === undefined ? overlayIdIn({ platform }) : formatId(platform, selector);
}

interface Found {
  readonly id: string;
  readonly content: JsonObject;
  readonly isPublished: boolean;
}

function findDocument(snapshot: Snapshot, id: string): Found | undefined {
  const entry = isOverlayId(id) ? undefined : findEntry(snapshot, platformOf(id), versionOf(id));
  const document = entry?.document ?? findOverlay(snapshot.environments, id)?.saved;
  return (
    document && { id: entry?.id ?? id, content: document.content, isPublished: document.published }
  );
}

function represent({ format, text }: Source): Promise<Representation> {
  return runInSlices(Representation.of(Buffer.from(text), MEDIA_TYPES[format]));
}

async function send(reply: FastifyReply, source: Source): Promise<FastifyReply> {
  return sendRepresentation(reply, await represent(source));
}
