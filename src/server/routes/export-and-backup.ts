import type { FastifyReply } from 'fastify';
import Type from 'typebox';
import { countLines, type ExportLine, exportLines } from '../../core/insight/export.js';
import type { Snapshot } from '../../core/model/snapshot.js';
import { platformsByName } from '../../core/read.js';
import { printInto } from '../../json/print.js';
import { Writer } from '../../json/writer.js';
import { writeBackup } from '../../registry/backup/format.js';
import { type Loan, lasting, PastSnapshots } from '../../registry/history/past-snapshots.js';
import { sortBy } from '../../support/collections.js';
import { isPauseDue, runInSlices, type Task } from '../../support/task.js';
import { ReadQuery } from '../../wire/documents.js';
import { Side } from '../../wire/transfer.js';
import { revisionHeaders } from '../http/headers.js';
import { paced } from '../http/pacing.js';
import { type App, route } from '../http/route.js';
import type { Services } from '../services.js';

const tags = ['Operations'];
const JSON_LINES = 'application/x-ndjson';
const BYTES_PER_BATCH = 512 * 1024;

export function exportAndBackupRoutes(app: App, { engine }: Services): void {
  const past = new PastSnapshots(engine);

  route(app, 'GET', '/api/-/export', {
    access: 'read',
    tags,
    summary: 'Stream every output, or every document, at one revision',
    description:
      'JSON lines: `{"platform","scheme","unpublished","latest"}` for each platform, then ' +
      '`{"platform","version","value"}` for each of its published versions. The stream is ' +
      'whole if it has as many lines as the header `Stemma-Lines` says. `environments` adds ' +
      '`{"environment","parent"}` lines first, and outputs or overlays that have an `environment`. ' +
      '`settings` adds `{"settings"}` before all, unless they are the default.',
    produces: [JSON_LINES],
    querystring: Type.Object({
      of: Type.Optional(Side),
      at: ReadQuery.properties.at,
      environments: Type.Optional(Type.Boolean()),
      settings: Type.Optional(Type.Boolean()),
    }),
    answers: { 200: ['The stream.', Type.String()] },
    errors: [404],
    async handle(
      { query: { of = 'output', at = engine.snapshot.revision, environments, settings }, caller },
      reply,
    ) {
      async function linesIn(
        snapshot: Snapshot,
      ): Promise<Iterator<ExportLine> & Iterable<ExportLine>> {
        const platforms = await runInSlices(platformsByName(snapshot, caller));
        const added = [...snapshot.environments.values()].filter(
          ({ name }) => environments && caller.holds(name),
        );
        return exportLines(
          snapshot,
          platforms,
          { environments: sortBy(added, ({ name }) => name), settings },
          of,
          caller,
        );
      }
      const loan = at === engine.snapshot.revision ? lasting(engine.snapshot) : past.lend(at);
      reply.raw.once('close', loan.end);
      if (reply.raw.closed) loan.end();
      await loan.use(async (snapshot) => {
        // Through a proxy that speaks HTTP/1.0, a stream that is cut looks like one that has ended.
        reply.header('stemma-lines', await runInSlices(countLines(await linesIn(snapshot))));
        reply.headers(revisionHeaders(engine, snapshot));
      });
      return sendLines(reply, printLines(loan, linesIn));
    },
  });

  route(app, 'GET', '/api/-/backup', {
    access: 'admin',
    tags,
    summary: 'Stream a backup of the whole store, history included',
    produces: [JSON_LINES],
    answers: { 200: ['What `stemma restore` reads.', Type.String()] },
    handle({ caller, log }, reply) {
      const { revision } = engine.snapshot;
      log.info({ revision, by: caller.identity.name }, 'backup taken');
      reply.header('content-disposition', `attachment; filename="stemma-${revision}.backup"`);
      return sendLines(reply, writeBackup(engine.store, revision));
    },
  });
}

async function* printLines(
  loan: Loan,
  linesIn: (snapshot: Snapshot) => Promise<Iterator<ExportLine>>,
): AsyncIterable<Uint8Array> {
  // Weakly, so that a snapshot which has been taken back is not kept by our place in it.
  const places = new WeakMap<Snapshot, Iterator<ExportLine>>();
  let printed = 0;

  function* nextBatch(lines: Iterator<ExportLine>, skipped: number): Task<Uint8Array[]> {
    for (let left = skipped; left > 0; left--) {
      lines.next();
      if (isPauseDue()) yield;
    }
    const out = new Writer();
    for (let line = lines.next(); !line.done; line = lines.next()) {
      const [fields, value] = line.value;
      yield* printInto(out, value ? { ...fields, value: yield* value() } : fields);
      out.mark('\n');
      printed++;
      if (out.length >= BYTES_PER_BATCH) break;
    }
    return out.finish();
  }

  for (;;) {
    const pieces = await loan.use(async (snapshot) => {
      const known = places.get(snapshot);
      const lines = known ?? (await linesIn(snapshot));
      places.set(snapshot, lines);
      return runInSlices(nextBatch(lines, known ? 0 : printed));
    });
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
