import { Type } from 'typebox';
import { forget } from '../../registry/commits/forget.js';
import { Message, WriteQuery } from '../../wire/commits.js';
import { Strict } from '../../wire/shape.js';
import { ForgetRequest, ForgetResult } from '../../wire/team.js';
import { requesterOf } from '../commit-as-caller.js';
import { type App, route } from '../http/route.js';
import type { Services } from '../services.js';

export function forgetRoutes(app: App, services: Services): void {
  route(app, 'POST', '/api/-/forget', {
    access: 'admin',
    tags: ['Operations'],
    summary: 'Drop old values for good',
    description:
      'The log still says who changed what, and when. A request that needs a dropped value is then a 410.',
    querystring: Strict({
      message: Type.Optional(Message),
      dryRun: WriteQuery.properties.dryRun,
    }),
    body: ForgetRequest,
    answers: { 200: ['Dropped.', ForgetResult] },
    errors: [404],
    handle: ({ body, query }, reply) =>
      forget(services.engine, body, query, requesterOf(services, reply).commit),
  });
}
