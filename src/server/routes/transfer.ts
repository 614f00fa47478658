import { Readable } from 'node:stream';
import type { FastifyReply } from 'fastify';
import Type from 'typebox';
import { countRecords, exportPlatform } from '../../core/insight/export.js';
import type { Snapshot } from '../../core/model/snapshot.js';
import { platformsByName } from '../../core/read.js';
import { stringify } from '../../json/plain.js';
import { writeBackup } from '../../registry/backup/format.js';
import { requireRevision } from '../../registry/past.js';
import { loadSnapshot } from '../../registry/stored.js';
import { Budget } from '../../support/budget.js';
import { nextTurn } from '../../support/task.js';
import { revisionHeaders } from '../http/headers.js';
import type { App } from '../http/validation.js';
import type { Services } from '../services.js';
import { ReadQuery, responses, Side } from './schemas.js';

const tags = ['Operations'];
const JSON_LINES = 'application/x-ndjson';

export function transferRoutes(app: App, { engine }: Services): void {
  /** One at a time, since each takes as much memory as the store did then. */
  const pastSnapshots = new Budget(1);

  async function snapshotAt(revision: number, { raw }: FastifyReply): Promise<Snapshot> {
    requireRevision(engine, revision);
    const isOver = new Promise((resolve) => (raw.closed ? resolve(0) : raw.once('close', resolve)));
    const release = await pastSnapshots.take(1);
    try {
      return await loadSnapshot(engine.store, raw.closed ? 0 : revision);
    } finally {
      isOver.then(release);
    }
  }

  app.get(
    '/api/-/export',
    {
      config: { access: 'read' },
      schema: {
        tags,
        summary: 'Stream every output, or every document, at one revision',
        description:
          'JSON lines: `{"platform","scheme","unpublished","latest"}` for each platform, then ' +
          '`{"platform","version","value"}` for each of its published versions. The stream is ' +
          'whole if it has as many lines as the header `Stemma-Lines` says.',
        produces: [JSON_LINES],
        querystring: Type.Object({ of: Type.Optional(Side), at: ReadQuery.properties.at }),
        response: responses({ 200: ['The stream.', Type.String()] }, 404),
      },
    },
    async ({ query: { of = 'output', at = engine.snapshot.revision }, caller }, reply) => {
      const snapshot =
        at === engine.snapshot.revision ? engine.snapshot : await snapshotAt(at, reply);
      const platforms = platformsByName(snapshot).filter(({ name }) => caller.canRead(name));
      function* lines(): Iterable<string> {
        for (const platform of platforms) {
          for (const record of exportPlatform(snapshot, platform, of))
            yield `${stringify(record)}\n`;
        }
      }
      // Through a proxy that speaks HTTP/1.0, a stream that is cut looks like one that has ended.
      reply.header('stemma-lines', countRecords(platforms));
      return sendLines(reply.headers(revisionHeaders(engine, snapshot)), lines());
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
    ({ caller, log }, reply) => {
      const { revision } = engine.snapshot;
      log.info({ revision, by: caller.grant.name }, 'backup taken');
      reply.header('content-disposition', `attachment; filename="stemma-${revision}.backup"`);
      return sendLines(reply, writeBackup(engine.store, revision));
    },
  );
}

function sendLines(
  reply: FastifyReply,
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
    .header('cache-control', 'no-store')
    .type(JSON_LINES)
    .send(Readable.from(politely(), { objectMode: false }));
}
