import Type from 'typebox';
import { environmentsByName } from '../../core/read.js';
import { changing, deletingEnvironment } from '../../registry/commits/intents.js';
import { CommitResult, WriteQuery } from '../../wire/commits.js';
import { EnvironmentListing, EnvironmentTerms } from '../../wire/environments.js';
import { commit } from '../commit-as-caller.js';
import { responses } from '../http/route-schemas.js';
import type { App } from '../http/validation.js';
import type { Services } from '../services.js';

const tags = ['Environments'];
const NamePath = Type.Object({ name: Type.String({ examples: ['prod'] }) });

export function environmentRoutes(app: App, services: Services): void {
  app.get(
    '/api/-/environments',
    {
      config: { access: 'read' },
      schema: {
        tags,
        summary: 'List the environments',
        response: responses({ 200: ['By name.', Type.Array(EnvironmentListing)] }),
      },
    },
    async ({ caller }) => environmentsByName(services.engine.snapshot, caller),
  );

  app.put(
    '/api/-/environments/:name',
    {
      config: { access: 'admin' },
      schema: {
        tags,
        summary: 'Create an environment, or give it another parent',
        params: NamePath,
        querystring: WriteQuery,
        body: EnvironmentTerms,
        response: responses({ 200: ['Saved.', CommitResult] }, 404),
      },
    },
    async ({ params: { name }, body, query }, reply) =>
      (await commit(services, reply, changing([{ op: 'environment', name, ...body }]), query))
        .result,
  );

  app.delete(
    '/api/-/environments/:name',
    {
      config: { access: 'admin' },
      schema: {
        tags,
        summary: 'Delete an environment',
        description: 'Refused while it has overlays or children, or a contract names it.',
        params: NamePath,
        querystring: WriteQuery,
        response: responses({ 200: ['Deleted.', CommitResult] }, 404, 409),
      },
    },
    async ({ params: { name }, query }, reply) =>
      (await commit(services, reply, deletingEnvironment(name), query)).result,
  );
}
