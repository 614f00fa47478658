import { Type } from 'typebox';
import { forget } from '../../registry/commits/forget.js';
import { Message, WriteQuery } from '../../wire/commits.js';
import { Strict } from '../../wire/shape.js';
import { ForgetRequest, ForgetResult } from '../../wire/team.js';
import { requesterOf } from '../commit-as-caller.js';
import { responses } from '../http/route-schemas.js';
import type { App } from '../http/validation.js';
import type { Services } from '../services.js';

export function forgetRoutes(app: App, services: Services): void {
  app.post(
    '/api/-/forget',
    {
      config: { access: 'admin' },
      schema: {
        tags: ['Operations'],
        summary: 'Drop old values for good',
        description:
          'Who changed what, and when, stays. Whatever needs a dropped value is then a 410.',
        querystring: Strict({
          message: Type.Optional(Message),
          dryRun: WriteQuery.properties.dryRun,
        }),
        body: ForgetRequest,
        response: responses({ 200: ['Dropped.', ForgetResult] }, 404),
      },
    },
    ({ body, query }, reply) =>
      forget(services.engine, body, query, requesterOf(services, reply).commit),
  );
}
