import { Type } from 'typebox';
import { StemmaError, unlessRefused } from '../../core/errors.js';
import type { Naming } from '../../core/formats/variables.js';
import { MatchQuery, NamingQuery } from '../../wire/documents.js';
import { OUTPUT_FORMATS } from '../../wire/names.js';
import { RejectionRequest } from '../../wire/proposals.js';
import { Ok } from '../../wire/shape.js';
import { authorize } from '../access/authorize.js';
import { SMALL_BODY_BYTES } from '../http/body-memory.js';
import { listsWeakly } from '../http/etags.js';
import { type App, route } from '../http/route.js';
import { SelectorPath } from '../http/route-schemas.js';
import { type Selected, targetIn } from '../reads/select.js';
import { DOCUMENT_VIEW, outputView } from '../reads/views.js';
import type { Services } from '../services.js';

export function rejectionRoutes(
  app: App,
  { proposals, reads, responses: cache, metrics }: Services,
): void {
  /** Whether a reader has that body from a candidate, and would not have it from the store. */
  async function isFromCandidate(
    located: Selected,
    etag: string,
    naming: Naming,
  ): Promise<boolean> {
    const quoted = /^(?:W\/)?"/.test(etag) ? etag : `"${etag}"`;
    const views = OUTPUT_FORMATS.map((format) => outputView({ ...naming, format }));
    for (const view of [...views, DOCUMENT_VIEW]) {
      const etagOf = async (side: Selected) =>
        (await cache.get(side, view).catch(unlessUnprintable))?.etag;
      const own = await etagOf(located);
      if (!own || !listsWeakly(quoted, own)) continue;
      const stored = unlessRefused(() => reads.from(undefined, located.read));
      return !stored || (await etagOf(stored)) !== own;
    }
    return false;
  }

  route(app, 'POST', '/api/:platform/:selector/rejections', {
    access: 'read',
    effect: 'stops',
    acts: true,
    bodyLimit: SMALL_BODY_BYTES,
    tags: ['Proposals'],
    summary: 'Say that a reader refuses what it is served',
    description:
      'It counts if that body comes from a candidate. Enough of them abort the proposal.',
    params: SelectorPath,
    querystring: Type.Object({ ...MatchQuery.properties, ...NamingQuery.properties }),
    body: RejectionRequest,
    answers: { 202: ['Heard, whether or not it counts.', Ok] },
    errors: [404],
    async handle(
      { params, query: { match, style, prefix }, body: { reader, etag, reason = '' }, caller },
      reply,
    ) {
      const located = reads.now(authorize(targetIn({ params, query: { match, reader } }), caller));
      const rollout = located.proposal && proposals.live.candidates.find(located.proposal.id);
      if (rollout && (await isFromCandidate(located, etag, { style, prefix }))) {
        metrics.rejections.inc();
        await proposals.brakes.refuse(rollout, { reader, id: located.id, reason });
      }
      return reply.code(202).send({ ok: true });
    },
  });
}

function unlessUnprintable(error: unknown): undefined {
  if (!(error instanceof StemmaError)) throw error;
}
