import { Type } from 'typebox';
import { StemmaError } from '../../core/errors.js';
import { policy } from '../../core/kinds/policy.js';
import { settingPolicy } from '../../registry/intents.js';
import { CommitResult, WriteQuery } from '../../wire/commits.js';
import { Policy } from '../../wire/proposals.js';
import type { App } from '../http/validation.js';
import type { Services } from '../services.js';
import { commit } from './committing.js';
import { IdPath, responses } from './schemas.js';

const tags = ['Proposals'];
const common = { tags, params: IdPath, querystring: WriteQuery };

export function policyRoutes(app: App, services: Services): void {
  app.get(
    '/api/-/policies',
    {
      config: { access: 'adminRead' },
      schema: {
        tags,
        summary: 'List the policies',
        response: responses({
          200: ['By id.', Type.Array(Type.Object({ ...IdPath.properties, ...Policy.properties }))],
        }),
      },
    },
    async () =>
      Array.from(policy.list(services.engine.snapshot), ([id, terms]) => ({ id, ...terms })),
  );

  app.put(
    '/api/-/policies/:id',
    {
      config: { access: 'adminWrite' },
      schema: {
        ...common,
        summary: 'Save a policy',
        description:
          'From now on, these outputs change only by an approved proposal, however they are reached.',
        body: Policy,
        response: responses({ 200: ['Saved.', CommitResult] }, 404),
      },
    },
    async ({ params, query, body }, reply) => {
      if (services.gate.isOpen)
        throw new StemmaError(
          'forbidden',
          'a policy needs tokens, to tell people apart; create one first',
        );
      return (await commit(services, reply, settingPolicy(params.id, body), query)).result;
    },
  );

  app.delete(
    '/api/-/policies/:id',
    {
      config: { access: 'adminWrite' },
      schema: {
        ...common,
        summary: 'Lift a policy',
        response: responses({ 200: ['Lifted.', CommitResult] }, 404),
      },
    },
    async ({ params, query }, reply) =>
      (await commit(services, reply, settingPolicy(params.id), query)).result,
  );
}
