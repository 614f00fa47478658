import type { IncomingMessage } from 'node:http';
import { invalidRequest } from '../../core/errors.js';
import { search } from '../../core/insight/search.js';
import { runWithinMemory } from '../../registry/memory-guard.js';
import type { Task } from '../../support/task.js';
import { SearchQuery, SearchResult } from '../../wire/insight.js';
import { type App, route } from '../http/route.js';
import type { Services } from '../services.js';

const DEFAULT_LIMIT = 100;

export function searchRoutes(app: App, { engine }: Services): void {
  route(app, 'GET', '/api/-/search', {
    access: 'read',
    tags: ['Inheritance'],
    summary: 'Find where a key is set, or a value is written',
    querystring: SearchQuery,
    answers: {
      200: [
        'The matches, by platform: first its overlays, then its versions from the newest.',
        SearchResult,
      ],
    },
    handle: ({ query: { q, limit = DEFAULT_LIMIT }, caller, raw }) =>
      runWithinMemory(whileAwaited(search(engine.snapshot, caller, q, limit), raw)),
  });
}

/** Someone who types gives up one search after another. */
function* whileAwaited<Result>(task: Task<Result>, { socket }: IncomingMessage): Task<Result> {
  for (let step = task.next(); ; step = task.next()) {
    if (step.done) return step.value;
    if (socket.destroyed) throw invalidRequest('the sender has gone');
    yield;
  }
}
