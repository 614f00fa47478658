import type { IncomingHttpHeaders } from 'node:http';
import type { FastifyReply } from 'fastify';
import Type from 'typebox';
import { StemmaError } from '../../core/errors.js';
import { formatId } from '../../core/model/names.js';
import type { Entry } from '../../core/model/snapshot.js';
import type { Change } from '../../core/planning/stage.js';
import { findEntry } from '../../core/read.js';
import { changing, type Proposal } from '../../registry/proposals.js';
import { listsStrongly, listsWeakly } from '../http/etags.js';
import { sendRepresentation } from '../http/representation.js';
import type { App } from '../http/validation.js';
import { represent, type View } from '../response-cache.js';
import type { Services } from '../services.js';
import { commit } from './committing.js';
import { type SelectingRequest, selectFor } from './reading.js';
import {
  CommitResult,
  Content,
  ExactObject,
  Ids,
  ReadQuery,
  responses,
  SelectorPath,
  VersionPath,
  WriteQuery,
} from './schemas.js';

const tags = ['Documents'];

const Output = ExactObject('The document with everything it inherits merged in.');
const Resolved = Type.Object({ content: Content, dependencies: Ids, output: Output });
const NOT_MODIFIED: [string] = ['`If-None-Match` lists the current `ETag`.'];

export function documentRoutes(app: App, services: Services): void {
  const { engine, responses: cache } = services;

  async function read(
    view: View,
    request: SelectingRequest,
    reply: FastifyReply,
  ): Promise<FastifyReply> {
    const { snapshot, entry } = await selectFor(services, request, reply);
    const { match, ...otherParameters } = request.query;
    if (Object.keys(otherParameters).length === 0) {
      const reference = formatId(request.params.platform, request.params.selector);
      const route = `GET ${reply.routeOptions.url}`;
      services.shortcut.learn(reply.request.url, { route, reference, match, view });
    }
    const isCurrent = snapshot === engine.snapshot;
    return sendRepresentation(reply, isCurrent ? cache.get(entry, view) : represent(entry, view));
  }

  /** Checks the preconditions inside the commit, so that nothing can slip in between. */
  function ifUnchanged(
    headers: IncomingHttpHeaders,
    change: Change & { version: string },
  ): Proposal {
    return changing((snapshot) => {
      const entry = findEntry(snapshot, change.platform, change.version);
      const reason = failedPrecondition(headers, entry, (it) => cache.get(it, 'document').etag);
      if (!reason) return change;
      const id = formatId(change.platform, change.version);
      throw new StemmaError('precondition_failed', `${id} ${reason}`, { id });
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
        response: responses({ 200: ['The selected version.', Resolved], 304: NOT_MODIFIED }, 404),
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
    async ({ params: { platform, selector: version }, headers, body, query }, reply) => {
      const proposal = ifUnchanged(headers, { op: 'put', platform, version, content: body });
      const { planned, result } = await commit(services, reply, proposal, query);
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
    async ({ params: { platform, selector: version }, headers, query }, reply) => {
      const proposal = ifUnchanged(headers, { op: 'delete', platform, version });
      return (await commit(services, reply, proposal, query)).result;
    },
  );
}

function failedPrecondition(
  { 'if-match': ifMatch, 'if-none-match': ifNoneMatch }: IncomingHttpHeaders,
  entry: Entry | undefined,
  etagOf: (entry: Entry) => string,
): string | undefined {
  if (ifMatch !== undefined) {
    if (!entry) return 'does not exist, so If-Match cannot hold';
    if (!listsWeakly(ifMatch, etagOf(entry)))
      return 'has changed since it had the ETag in If-Match';
    if (!listsStrongly(ifMatch, etagOf(entry)))
      return 'has not changed, but the ETag in If-Match is weak, as a proxy that compresses makes it; send it without "W/"';
  }
  if (ifNoneMatch !== undefined && entry?.document.published) {
    if (listsWeakly(ifNoneMatch, etagOf(entry))) return 'is already published';
  }
  return undefined;
}
