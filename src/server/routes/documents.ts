import type { IncomingHttpHeaders } from 'node:http';
import type { FastifyReply } from 'fastify';
import Type, { type Static } from 'typebox';
import { StemmaError } from '../../core/errors.js';
import { formatId, versionOf } from '../../core/model/names.js';
import type { Entry } from '../../core/model/snapshot.js';
import type { Change } from '../../core/planning/stage.js';
import { findEntry, selectEntry } from '../../core/read.js';
import { commitResult } from '../../core/results.js';
import type { Prepare } from '../../registry/engine.js';
import { listsStrongly, listsWeakly } from '../http/etags.js';
import { sendRepresentation } from '../http/representation.js';
import type { App } from '../http/validation.js';
import type { View } from '../response-cache.js';
import type { Services } from '../services.js';
import { commit } from './committing.js';
import {
  CommitResult,
  Content,
  ExactObject,
  Ids,
  OneOfText,
  responses,
  SelectorPath,
  VersionPath,
  WriteQuery,
} from './schemas.js';

const tags = ['Documents'];

const ReadQuery = Type.Object({
  match: Type.Optional(
    OneOfText(['floor'], "Read the selector as an app's version; select the highest up to it."),
  ),
});

const Output = ExactObject('The document with everything it inherits merged in.');
const Resolved = Type.Object({ content: Content, dependencies: Ids, output: Output });
const NOT_MODIFIED: [string] = ['`If-None-Match` lists the current `ETag`.'];

interface Read {
  readonly params: Static<typeof SelectorPath>;
  readonly query: Static<typeof ReadQuery>;
}

export function documentRoutes(app: App, services: Services): void {
  const { engine, responses: cache } = services;

  function read(view: View, { params, query }: Read, reply: FastifyReply): Promise<FastifyReply> {
    const { snapshot } = engine;
    const entry = selectEntry(snapshot, formatId(params.platform, params.selector), query.match);
    reply.headers({ 'stemma-revision': snapshot.revision, 'stemma-version': versionOf(entry.id) });
    return sendRepresentation(reply, cache.get(entry, view));
  }

  /** Checks the preconditions inside the commit, so that nothing can slip in between. */
  function ifUnchanged(
    headers: IncomingHttpHeaders,
    change: Change & { version: string },
  ): Prepare {
    return (snapshot) => {
      const entry = findEntry(snapshot, change.platform, change.version);
      const reason = failedPrecondition(headers, entry, (it) => cache.get(it, 'document').etag);
      if (!reason) return [change];
      const id = formatId(change.platform, change.version);
      throw new StemmaError('precondition_failed', `${id} ${reason}`, { id });
    };
  }

  app.get(
    '/api/:platform/:selector',
    {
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
      config: { bodyIsDocument: true },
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
          412,
          413,
        ),
      },
    },
    async ({ params: { platform, selector: version }, headers, body, query }, reply) => {
      const prepare = ifUnchanged(headers, { op: 'put', platform, version, content: body });
      const planned = await commit(services, reply, prepare, query);
      const existed = findEntry(planned.before, platform, version);
      return reply.code(existed ? 200 : 201).send(commitResult(planned));
    },
  );

  app.delete(
    '/api/:platform/:selector',
    {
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
      const prepare = ifUnchanged(headers, { op: 'delete', platform, version });
      return commitResult(await commit(services, reply, prepare, query));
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
    if (!listsStrongly(ifMatch, etagOf(entry)))
      return 'has changed since it had the ETag in If-Match';
  }
  if (ifNoneMatch !== undefined && entry?.document.published) {
    if (listsWeakly(ifNoneMatch, etagOf(entry))) return 'is already published';
  }
  return undefined;
}
