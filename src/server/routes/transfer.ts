import { Readable } from 'node:stream';
import type { FastifyReply } from 'fastify';
import Type from 'typebox';
import { exportPlatform } from '../../core/insight/export.js';
import { platformsByName } from '../../core/read.js';
import { stringify } from '../../json/plain.js';
import { writeBackup } from '../../registry/backup/format.js';
import { nextTurn } from '../../support/task.js';
import type { App } from '../http/validation.js';
import type { Services } from '../services.js';
import { responses, Side } from './schemas.js';

const tags = ['Operations'];
const JSON_LINES = 'application/x-ndjson';

export function transferRoutes(app: App, { engine }: Services): void {
  app.get(
    '/api/-/export',
    {
      config: { access: 'read' },
      schema: {
        tags,
        summary: 'Stream every output, or every document, at one revision',
        description:
          'JSON lines: `{"platform","scheme","unpublished","latest"}` for each platform, then ' +
          '`{"platform","version","value"}` for each of its published versions.',
        produces: [JSON_LINES],
        querystring: Type.Object({ of: Type.Optional(Side) }),
        response: responses({ 200: ['The stream.', Type.String()] }),
      },
    },
    ({ query: { of = 'output' }, caller }, reply) => {
      const { snapshot } = engine;
      function* lines(): Iterable<string> {
        for (const platform of platformsByName(snapshot).filter(({ name }) =>
          caller.canRead(name),
        )) {
          for (const record of exportPlatform(snapshot, platform, of))
            yield `${stringify(record)}\n`;
        }
      }
      return sendLines(reply, snapshot.revision, lines());
    },
  );

  app.get(
    '/api/-/backup',
    {
      config: { access: 'adminRead' },
      schema: {
        tags,
        summary: 'Stream a backup of the whole store, history included',
        produces: [JSON_LINES],
        response: responses({ 200: ['What `stemma restore` reads.', Type.String()] }),
      },
    },
    (_request, reply) => {
      const { revision } = engine.snapshot;
      reply.header('content-disposition', `attachment; filename="stemma-${revision}.backup"`);
      return sendLines(reply, revision, writeBackup(engine.store, revision));
    },
  );
}

function sendLines(
  reply: FastifyReply,
  revision: number,
  chunks: Iterable<string> | AsyncIterable<string>,
): FastifyReply {
  // A fast reader never fills the socket, and would otherwise keep the event loop to itself.
  async function* politely(): AsyncIterable<string> {
    for await (const chunk of chunks) {
      reply.request.caller.requireLive();
      yield chunk;
      await nextTurn();
    }
  }
  return reply
    .headers({ 'stemma-revision': revision, 'cache-control': 'no-store' })
    .type(JSON_LINES)
    .send(Readable.from(politely(), { objectMode: false }));
}
