import type { FastifyReply } from 'fastify';
import Type from 'typebox';
import { countLines, type ExportLine, exportLines } from '../../core/insight/export.js';
import type { Snapshot } from '../../core/model/snapshot.js';
import { platformsByName } from '../../core/read.js';
import { printInto } from '../../json/print.js';
import { Writer } from '../../json/writer.js';
import { writeBackup } from '../../registry/backup/format.js';
import { readPast, requireRevision } from '../../registry/past.js';
import { loadSnapshot } from '../../registry/stored.js';
import { sortBy } from '../../support/collections.js';
import { Semaphore } from '../../support/semaphore.js';
import { runInSlices, type Task } from '../../support/task.js';
import { ReadQuery } from '../../wire/documents.js';
import { Side } from '../../wire/transfer.js';
import { revisionHeaders } from '../http/headers.js';
import { paced } from '../http/pacing.js';
import type { App } from '../http/validation.js';
import type { Services } from '../services.js';
import { responses } from './schemas.js';

const tags = ['Operations'];
const JSON_LINES = 'application/x-ndjson';
const BYTES_PER_BATCH = 512 * 1024;

export function transferRoutes(app: App, { engine }: Services): void {
  /** One at a time, since each takes as much memory as the store did then. */
  const pastSnapshots = new Semaphore(1);

  async function snapshotAt(revision: number, { raw }: FastifyReply): Promise<Snapshot> {
    requireRevision(engine.snapshot, revision);
    const isOver = new Promise((resolve) => (raw.closed ? resolve(0) : raw.once('close', resolve)));
    const release = await pastSnapshots.take(1);
    try {
      const load = () => loadSnapshot(engine.store, raw.closed ? 0 : revision);
      return await readPast(engine, revision, load);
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
          'whole if it has as many lines as the header `Stemma-Lines` says. `environments` adds ' +
          '`{"environment","parent"}` lines first, and outputs or overlays that have an `environment`.',
        produces: [JSON_LINES],
        querystring: Type.Object({
          of: Type.Optional(Side),
          at: ReadQuery.properties.at,
          environments: Type.Optional(Type.Boolean()),
        }),
        response: responses({ 200: ['The stream.', Type.String()] }, 404),
      },
    },
    async (
      { query: { of = 'output', at = engine.snapshot.revision, environments }, caller },
      reply,
    ) => {
      const snapshot =
        at === engine.snapshot.revision ? engine.snapshot : await snapshotAt(at, reply);
      const platforms = await runInSlices(platformsByName(snapshot, caller));
      const added = [...snapshot.environments.values()].filter(
        ({ name }) => environments && caller.holds(name),
      );
      const lines = () =>
        exportLines(
          snapshot,
          platforms,
          sortBy(added, ({ name }) => name),
          of,
          caller,
        );
      // Through a proxy that speaks HTTP/1.0, a stream that is cut looks like one that has ended.
      reply.header('stemma-lines', await runInSlices(countLines(lines())));
      return sendLines(reply.headers(revisionHeaders(engine, snapshot)), printLines(lines()));
    },
  );

  app.get(
    '/api/-/backup',
    {
      config: { access: 'admin' },
      schema: {
        tags,
        summary: 'Stream a backup of the whole store, history included',
        produces: [JSON_LINES],
        response: responses({ 200: ['What `stemma restore` reads.', Type.String()] }),
      },
    },
    ({ caller, log }, reply) => {
      const { revision } = engine.snapshot;
      log.info({ revision, by: caller.identity.name }, 'backup taken');
      reply.header('content-disposition', `attachment; filename="stemma-${revision}.backup"`);
      return sendLines(reply, writeBackup(engine.store, revision));
    },
  );
}

async function* printLines(lines: Iterator<ExportLine>): AsyncIterable<Uint8Array> {
  function* nextBatch(): Task<Uint8Array[]> {
    const out = new Writer();
    for (let line = lines.next(); !line.done; line = lines.next()) {
      const [fields, value] = line.value;
      yield* printInto(out, value ? { ...fields, value: yield* value() } : fields);
      out.mark('\n');
      if (out.length >= BYTES_PER_BATCH) break;
    }
    return out.finish();
  }

  for (;;) {
    const pieces = await runInSlices(nextBatch());
    if (pieces.length === 0) return;
    yield* pieces;
  }
}

function sendLines(reply: FastifyReply, chunks: AsyncIterable<string | Uint8Array>): FastifyReply {
  return reply
    .header('cache-control', 'no-store')
    .type(JSON_LINES)
    .send(paced(chunks, () => reply.request.caller.requireLive()));
}
