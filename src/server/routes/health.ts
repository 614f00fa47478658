import Type from 'typebox';
import { StemmaError } from '../../core/errors.js';
import { Ok, Revision } from '../../wire/shape.js';
import { type App, route } from '../http/route.js';
import type { Services } from '../services.js';

const tags = ['Operations'];
const PROMETHEUS_TEXT = 'text/plain; version=0.0.4; charset=utf-8';

const Ready = Type.Object({
  ok: Type.Literal(true),
  revision: Revision,
  writable: Type.Boolean({ description: 'False while commits are known to fail.' }),
});

export function healthRoutes(app: App, { engine, metrics }: Services): void {
  route(app, 'GET', '/healthz', {
    access: 'public',
    tags,
    summary: 'See whether this server can answer reads',
    answers: { 200: ['Yes.', Ok] },
    handle: async () => ({ ok: true }),
  });

  route(app, 'GET', '/readyz', {
    access: 'public',
    tags,
    summary: 'See whether this server can answer reads, and reach its database',
    answers: { 200: ['Yes, at this revision.', Ready] },
    errors: [503],
    async handle() {
      const { revision } = engine.snapshot;
      if (engine.isInTouch) return { ok: true, revision, writable: engine.takesWrites };
      const message = `the database is out of reach: writes fail, and reads stay at revision ${revision}`;
      throw new StemmaError('unavailable', message, { revision });
    },
  });

  route(app, 'GET', '/metrics', {
    access: 'readAll',
    tags,
    summary: 'Read metrics, for Prometheus',
    produces: ['text/plain'],
    answers: { 200: ['The text format.', Type.String()] },
    handle: async (_request, reply) => reply.type(PROMETHEUS_TEXT).send(await metrics.text()),
  });
}
