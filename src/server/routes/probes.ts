import Type from 'typebox';
import type { App } from '../http/validation.js';
import type { Services } from '../services.js';
import { Ok, Revision, responses } from './schemas.js';

const tags = ['Operations'];

const Ready = Type.Object({ ok: Type.Literal(true), revision: Revision });

export function probeRoutes(app: App, { engine }: Services): void {
  app.get(
    '/healthz',
    {
      schema: {
        tags,
        summary: 'Is the process alive?',
        response: responses({ 200: ['Yes.', Ok] }),
      },
    },
    async () => ({ ok: true }),
  );

  app.get(
    '/readyz',
    {
      schema: {
        tags,
        summary: 'Can this server take requests?',
        response: responses({ 200: ['Yes, at this revision.', Ready] }),
      },
    },
    async () => ({ ok: true, revision: engine.snapshot.revision }),
  );
}
