import Type from 'typebox';
import { StemmaError } from '../../core/errors.js';
import { Ok, Revision } from '../../wire/shape.js';
import { responses } from '../http/route-schemas.js';
import type { App } from '../http/validation.js';
import type { Services } from '../services.js';

const tags = ['Operations'];
const PROMETHEUS_TEXT = 'text/plain; version=0.0.4; charset=utf-8';

const Ready = Type.Object({
  ok: Type.Literal(true),
  revision: Revision,
  writable: Type.Boolean({ description: 'False while commits are known to fail.' }),
});

export function healthRoutes(app: App, { engine, metrics }: Services): void {
  app.get(
    '/healthz',
    {
      config: { access: 'public' },
      schema: {
        tags,
        summary: 'Can this server answer reads?',
        response: responses({ 200: ['Yes.', Ok] }),
      },
    },
    async () => ({ ok: true }),
  );

  app.get(
    '/readyz',
    {
      config: { access: 'public' },
      schema: {
        tags,
        summary: 'Is it also in touch with its database?',
        response: responses({ 200: ['Yes, at this revision.', Ready] }, 503),
      },
    },
    async () => {
      const { revision } = engine.snapshot;
      if (engine.isInTouch) return { ok: true, revision, writable: engine.takesWrites };
      const message = `the database is out of reach: writes fail, and reads stay at revision ${revision}`;
      throw new StemmaError('unavailable', message, { revision });
    },
  );

  app.get(
    '/metrics',
    {
      config: { access: 'readAll' },
      schema: {
        tags,
        summary: 'Read metrics, for Prometheus',
        produces: ['text/plain'],
        response: responses({ 200: ['The text format.', Type.String()] }),
      },
    },
    async (_request, reply) => reply.type(PROMETHEUS_TEXT).send(await metrics.text()),
  );
}
