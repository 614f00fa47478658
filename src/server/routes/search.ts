import type { IncomingMessage } from 'node:http';
import { StemmaError } from '../../core/errors.js';
import { search } from '../../core/insight/search.js';
import { runWithinMemory } from '../../registry/memory-guard.js';
import type { Task } from '../../support/task.js';
import { SearchQuery, SearchResult } from '../../wire/insight.js';
import { responses } from '../http/route-schemas.js';
import type { App } from '../http/validation.js';
import type { Services } from '../services.js';

const DEFAULT_LIMIT = 100;

export function searchRoutes(app: App, { engine }: Services): void {
  app.get(
    '/api/-/search',
    {
      config: { access: 'read' },
      schema: {
        tags: ['Inheritance'],
        summary: 'Find where a key is set, or a value is written',
        querystring: SearchQuery,
        response: responses({
          200: ['By platform: its overlays, then its newest versions.', SearchResult],
        }),
      },
    },
    ({ query: { q, limit = DEFAULT_LIMIT }, caller, raw }) =>
      runWithinMemory(whileAwaited(search(engine.snapshot, caller, q, limit), raw)),
  );
}

/** Someone who types gives up one search after another. */
function* whileAwaited<Result>(task: Task<Result>, { socket }: IncomingMessage): Task<Result> {
  for (let step = task.next(); ; step = task.next()) {
    if (step.done) return step.value;
    if (socket.destroyed) throw new StemmaError('invalid_request', 'the sender has gone');
    yield;
  }
}
