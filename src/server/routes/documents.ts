import type { FastifyReply } from 'fastify';
import { Type } from 'typebox';
import type { Naming } from '../../core/formats/variables.js';
import { formatId } from '../../core/model/names.js';
import { findEntry } from '../../core/read.js';
import { changing, type Intent } from '../../registry/commits/intents.js';
import { type Change, CommitResult, WriteQuery } from '../../wire/commits.js';
import { Content, NamingQuery, Output, ReadQuery, ResolvedDocument } from '../../wire/documents.js';
import { OUTPUT_FORMATS } from '../../wire/names.js';
import { commit } from '../commit-as-caller.js';
import { sendRepresentation } from '../http/representation.js';
import { type App, route } from '../http/route.js';
import { NOT_MODIFIED, SelectorPath, VersionPath } from '../http/route-schemas.js';
import { requireUnchanged } from '../if-match.js';
import { type SelectingRequest, targetIn } from '../reads/select.js';
import {
  DOCUMENT_VIEW,
  MEDIA_TYPES,
  OUTPUT_VIEW,
  outputView,
  represent,
  type View,
} from '../reads/views.js';
import type { Services } from '../services.js';

const tags = ['Documents'];

export function documentRoutes(app: App, services: Services): void {
  const { engine, responses: cache } = services;

  async function read(
    view: View,
    request: SelectingRequest,
    reply: FastifyReply,
  ): Promise<FastifyReply> {
    const located = await services.reads.serve(request, reply);
    services.shortcut.learn(reply.request.url, {
      route: `GET ${reply.routeOptions.url}`,
      platformInEnv: request.params.platform,
      target: { ...targetIn(request), reader: undefined },
      view,
      mayBePublic: reply.routeOptions.config.mayBePublic === true,
    });
    const isCurrent = (located.proposal?.beside ?? located.snapshot) === engine.snapshot;
    const representation = await (isCurrent ? cache.get(located, view) : represent(located, view));
    // Each of these makes the answer one caller's own.
    const isShared =
      !request.query.reader && !['since', 'minRevision'].some((name) => name in request.query);
    if (reply.request.caller.isPublic && isShared)
      reply.headers(services.gate.publicReads.cachingOf(request.params.platform));
    return sendRepresentation(reply, representation);
  }

  function ifUnchanged(
    { request }: FastifyReply,
    change: Change & { platform: string; version: string },
  ): Intent {
    return changing(async (snapshot) => {
      await requireUnchanged(
        services,
        request,
        snapshot,
        formatId(change.platform, change.version),
      );
      return change;
    });
  }

  route(app, 'GET', '/api/:platform/:selector', {
    access: 'read',
    tags,
    summary: 'Read a document, its references and its output',
    params: SelectorPath,
    querystring: ReadQuery,
    answers: { 200: ['The selected version.', ResolvedDocument], 304: NOT_MODIFIED },
    errors: [404],
    handle: (request, reply) => read(DOCUMENT_VIEW, request, reply),
  });

  route(app, 'GET', '/api/:platform/:selector/output', {
    access: 'read',
    mayBePublic: true,
    tags,
    summary: 'Read an output',
    params: SelectorPath,
    querystring: ReadQuery,
    answers: { 200: ['The output alone.', Output], 304: NOT_MODIFIED },
    errors: [404],
    handle: (request, reply) => read(OUTPUT_VIEW, request, reply),
  });

  for (const format of OUTPUT_FORMATS) {
    route(app, 'GET', `/api/:platform/:selector/output.${format}`, {
      access: 'read',
      mayBePublic: true,
      tags: ['Delivery'],
      summary: `Read an output as ${format}`,
      produces: [MEDIA_TYPES[format].replace(/;.*/, '')],
      params: SelectorPath,
      querystring: Type.Object({
        ...ReadQuery.properties,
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

  route(app, 'PUT', '/api/:platform/:selector', {
    access: 'write',
    bodyIsDocument: true,
    tags,
    summary: 'Save a document',
    description:
      'Creates the platform and the version as needed. Honours `If-Match`, and ' +
      '`If-None-Match: *` to refuse a version that is already published.',
    consumes: ['application/json', 'application/yaml'],
    params: VersionPath,
    querystring: WriteQuery,
    body: Content,
    answers: { 200: ['Saved.', CommitResult], 201: ['Saved as a new version.', CommitResult] },
    errors: [409, 412, 413],
    async handle({ params: { platform, selector: version }, body, query }, reply) {
      const intent = ifUnchanged(reply, { op: 'put', platform, version, content: body });
      const { planned, result } = await commit(services, reply, intent, query);
      const existed = findEntry(planned.before, platform, version);
      return reply.code(existed || query.dryRun ? 200 : 201).send(result);
    },
  });

  route(app, 'DELETE', '/api/:platform/:selector', {
    access: 'write',
    tags,
    summary: 'Delete a version',
    description: 'Refused if a reference would be left with no version. Honours `If-Match`.',
    params: VersionPath,
    querystring: WriteQuery,
    answers: { 200: ['Deleted.', CommitResult] },
    errors: [404, 409, 412],
    async handle({ params: { platform, selector: version }, query }, reply) {
      const intent = ifUnchanged(reply, { op: 'delete', platform, version });
      return (await commit(services, reply, intent, query)).result;
    },
  });
}
