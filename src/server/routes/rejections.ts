import { unlessRefused } from '../../core/errors.js';
import type { Located, ReadTarget } from '../../core/read.js';
import { locateIn } from '../../core/read.js';
import { MatchQuery } from '../../wire/documents.js';
import { RejectionRequest } from '../../wire/proposals.js';
import { Ok } from '../../wire/shape.js';
import { SMALL_BODY_BYTES } from '../http/body-memory.js';
import { listsWeakly } from '../http/etags.js';
import type { App } from '../http/validation.js';
import { allowed, targetIn } from '../reads.js';
import type { View } from '../response-cache.js';
import type { Services } from '../services.js';
import { responses, SelectorPath } from './schemas.js';

export function rejectionRoutes(
  app: App,
  { engine, pacer, reads, responses: cache, metrics }: Services,
): void {
  /** Whether a reader has that body from a candidate, and would not have it from the store. */
  async function isFromCandidate(
    located: Located,
    target: ReadTarget,
    etag: string,
  ): Promise<boolean> {
    const quoted = /^(?:W\/)?"/.test(etag) ? etag : `"${etag}"`;
    for (const view of REFUSABLE_VIEWS) {
      const own = await cache.get(located, view);
      if (!listsWeakly(quoted, own.etag)) continue;
      const stored = unlessRefused(() => locateIn(engine.snapshot, target));
      return !stored || (await cache.get(stored, view)).etag !== own.etag;
    }
    return false;
  }

  app.post(
    '/api/:platform/:selector/rejections',
    {
      config: { access: 'read' },
      bodyLimit: SMALL_BODY_BYTES,
      schema: {
        tags: ['Proposals'],
        summary: 'Say that a reader refuses what it is served',
        description:
          'It counts if that body comes from a candidate. Enough of them abort the proposal.',
        params: SelectorPath,
        querystring: MatchQuery,
        body: RejectionRequest,
        response: responses({ 202: ['Heard, whether or not it counts.', Ok] }, 404),
      },
    },
    async ({ params, query: { match }, body: { reader, etag, reason = '' }, caller }, reply) => {
      const target = allowed(targetIn({ params, query: { match, reader } }), caller);
      const located = reads.now(target, caller);
      const rollout = engine.candidates.rolling.find(({ id }) => id === located.proposal?.id);
      if (rollout && (await isFromCandidate(located, target, etag))) {
        metrics.rejections.inc();
        await pacer.reject(rollout, { reader, id: located.id, reason });
      }
      return reply.code(202).send({ ok: true });
    },
  );
}

const REFUSABLE_VIEWS: readonly View[] = ['output', 'document'];
