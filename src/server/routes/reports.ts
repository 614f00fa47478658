import { Type } from 'typebox';
import { unlessRefused } from '../../core/errors.js';
import { DOCUMENT_VIEW, outputView, type View, viewByKey } from '../../registry/views/views.js';
import { MatchQuery, NamingQuery } from '../../wire/documents.js';
import { OUTPUT_FORMATS, WITHHELD_REASON } from '../../wire/names.js';
import { RejectionRequest } from '../../wire/proposals.js';
import { Report, ReportResult } from '../../wire/readers.js';
import { Ok } from '../../wire/shape.js';
import { authorize } from '../access/authorize.js';
import { SMALL_BODY_BYTES } from '../http/body-memory.js';
import { asSent } from '../http/etags.js';
import { type App, route } from '../http/route.js';
import { SelectorPath } from '../http/route-schemas.js';
import { unlessUnprintable } from '../reads/response-cache.js';
import { shownAs } from '../reads/reveal.js';
import { type Selected, targetIn } from '../reads/select.js';
import type { Services } from '../services.js';

/** What readers say of what they are sent. Neither route is limited, since a refusal must get through. */
export function reportRoutes(
  app: App,
  { engine, proposals, reads, responses, readers, notes, metrics }: Services,
): void {
  /** Whether a reader has that body from a candidate, and would not have it from the store. */
  async function isFromCandidate(
    located: Selected,
    etag: string,
    views: readonly View[],
  ): Promise<boolean> {
    for (const view of views) {
      const etagOf = async (side: Selected) =>
        (
          await responses
            .get(side, shownAs(view, [side], engine.vault).view)
            .catch(unlessUnprintable)
        )?.etag;
      if ((await etagOf(located)) !== etag) continue;
      const stored = unlessRefused(() => reads.from(undefined, located.read));
      return !stored || (await etagOf(stored)) !== etag;
    }
    return false;
  }

  async function reject(
    located: Selected,
    { reader, etag, reason = '' }: RejectionRequest,
    views: readonly View[],
  ): Promise<void> {
    const rollout = located.proposal && proposals.live.candidates.find(located.proposal.id);
    if (!rollout || !(await isFromCandidate(located, asSent(etag), views))) return;
    const isReadOnly = notes.credentialsOf(located.read.caller)?.mayWrite === false;
    if (!proposals.brakes.hasRefusal(rollout, reader)) metrics.rejections.inc();
    await proposals.brakes.refuse(rollout, { reader, id: located.id, reason, isReadOnly });
  }

  const common = {
    access: 'read',
    effect: 'stops',
    acts: true,
    bodyLimit: SMALL_BODY_BYTES,
    params: SelectorPath,
    errors: [404],
  } as const;

  route(app, 'POST', '/api/:platform/:selector/rejections', {
    ...common,
    tags: ['Proposals'],
    summary: 'Say that a reader refuses what it is served',
    description:
      'The refusal counts if the body came from a candidate. Enough refusals abort the proposal.',
    querystring: Type.Object({ ...MatchQuery.properties, ...NamingQuery.properties }),
    body: RejectionRequest,
    answers: { 202: ['Received, whether or not it counts.', Ok] },
    async handle({ params, query: { match, ...naming }, body, caller }, reply) {
      const target = targetIn({ params, query: { match, reader: body.reader } });
      const views = [
        ...OUTPUT_FORMATS.map((format) => outputView({ ...naming, format })),
        DOCUMENT_VIEW,
      ];
      // It does not say whether it asked to reveal. If it could have, now or before the rollout, it may know a value.
      const revealing = reads.now(authorize({ ...target, reveal: true }, caller));
      const stored = unlessRefused(() => reads.from(undefined, revealing.read));
      const mayKnow = shownAs(
        DOCUMENT_VIEW,
        stored ? [revealing, stored] : [revealing],
        engine.vault,
      ).view.revealing;
      const rejection = mayKnow && body.reason ? { ...body, reason: WITHHELD_REASON } : body;
      await reject(reads.now(authorize(target, caller)), rejection, views);
      if (mayKnow) await reject(revealing, rejection, views);
      return reply.code(202).send({ ok: true });
    },
  });

  route(app, 'POST', '/api/:platform/:selector/reports', {
    ...common,
    tags: ['Readers'],
    summary: 'Say that a reader has applied or refused what it was sent, or is stopping',
    description: 'A refusal also counts against a rollout, as under `/rejections`.',
    body: Report,
    answers: { 202: ['Received. `taken` says whether it counts.', ReportResult] },
    async handle({ params, body, caller }, reply) {
      const { target } = authorize(targetIn({ params, query: {} }), caller);
      const report = { ...body, etag: asSent(body.etag) };
      const reader = await readers.report(target, notes.credentialsOf(caller)?.token, report);
      if (reader && report.state === 'refused') {
        const { match, content, view } = reader.sent;
        const read = authorize({ ...target, match, reader: report.reader }, caller);
        const located = unlessRefused(() => reads.now(read));
        if (located)
          await reject(
            located,
            { ...report, etag: content, reason: reader.keptOf(report.reason) },
            [viewByKey(view)],
          );
      }
      return reply.code(202).send({ ok: true, taken: reader !== undefined });
    },
  });
}
