import type { FastifyReply } from 'fastify';
import { formatId } from '../../core/model/names.js';
import { findEntry } from '../../core/read.js';
import { changing, type Intent } from '../../registry/intents.js';
import { type Change, CommitResult, WriteQuery } from '../../wire/commits.js';
import { Content, Output, ReadQuery, ResolvedDocument } from '../../wire/documents.js';
import { sendRepresentation } from '../http/representation.js';
import type { App } from '../http/validation.js';
import { type SelectingRequest, targetIn } from '../reads.js';
import { represent, type View } from '../response-cache.js';
import type { Services } from '../services.js';
import { commit } from './committing.js';
import { responses, SelectorPath, VersionPath } from './schemas.js';
import { requireUnchanged } from './unchanged.js';

const tags = ['Documents'];

const NOT_MODIFIED: [string] = ['`If-None-Match` lists the current `ETag`.'];

export function documentRoutes(app: App, services: Services): void {
  const { engine, responses: cache } = services;

  async function read(
    view: View,
    request: SelectingRequest,
    reply: FastifyReply,
  ): Promise<FastifyReply> {
    const located = await services.reads.serve(request, reply);
    if (Object.keys(request.query).every((name) => name === 'match' || name === 'reader')) {
      const route = `GET ${reply.routeOptions.url}`;
      const target = { ...targetIn(request), reader: undefined };
      services.shortcut.learn(reply.request.url, {
        route,
        facet: request.params.platform,
        target,
        view,
      });
    }
    const isCurrent = (located.proposal?.beside ?? located.snapshot) === engine.snapshot;
    return sendRepresentation(
      reply,
      await (isCurrent ? cache.get(located, view) : represent(located.entry, view)),
    );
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

  app.get(
    '/api/:platform/:selector',
    {
      config: { access: 'read' },
      schema: {
        tags,
        summary: 'Read a document, its references and its output',
        params: SelectorPath,
        querystring: ReadQuery,
        response: responses(
          { 200: ['The selected version.', ResolvedDocument], 304: NOT_MODIFIED },
          404,
        ),
      },
    },
    (request, reply) => read('document', request, reply),
  );

  app.get(
    '/api/:platform/:selector/output',
    {
      config: { access: 'read' },
      schema: {
        tags,
        summary: 'Read an output',
        params: SelectorPath,
        querystring: ReadQuery,
        response: responses({ 200: ['The output alone.', Output], 304: NOT_MODIFIED }, 404),
      },
    },
    (request, reply) => read('output', request, reply),
  );

  app.put(
    '/api/:platform/:selector',
    {
      config: { access: 'write', bodyIsDocument: true },
      schema: {
        tags,
        summary: 'Save a document',
        description:
          'Creates the platform and the version as needed. Honours `If-Match`, and ' +
          '`If-None-Match: *` to refuse a version that is already published.',
        consumes: ['application/json', 'application/yaml'],
        params: VersionPath,
        querystring: WriteQuery,
        body: Content,
        response: responses(
          { 200: ['Saved.', CommitResult], 201: ['Saved as a new version.', CommitResult] },
          409,
          412,
          413,
        ),
      },
    },
    async ({ params: { platform, selector: version }, body, query }, reply) => {
      const intent = ifUnchanged(reply, { op: 'put', platform, version, content: body });
      const { planned, result } = await commit(services, reply, intent, query);
      const existed = findEntry(planned.before, platform, version);
      return reply.code(existed || query.dryRun ? 200 : 201).send(result);
    },
  );

  app.delete(
    '/api/:platform/:selector',
    {
      config: { access: 'write' },
      schema: {
        tags,
        summary: 'Delete a version',
        description: 'Refused if a reference would be left with no version. Honours `If-Match`.',
        params: VersionPath,
        querystring: WriteQuery,
        response: responses({ 200: ['Deleted.', CommitResult] }, 404, 409, 412),
      },
    },
    async ({ params: { platform, selector: version }, query }, reply) => {
      const intent = ifUnchanged(reply, { op: 'delete', platform, version });
      return (await commit(services, reply, intent, query)).result;
    },
  );
}
