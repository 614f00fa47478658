import Type from 'typebox';
import { environmentsByName } from '../../core/read.js';
import { changing, deletingEnvironment } from '../../registry/commits/intents.js';
import { CommitResult, WriteQuery } from '../../wire/commits.js';
import { EnvironmentListing, EnvironmentTerms } from '../../wire/environments.js';
import { commit } from '../commit-as-caller.js';
import { type App, route } from '../http/route.js';
import type { Services } from '../services.js';

const tags = ['Environments'];
const NamePath = Type.Object({ name: Type.String({ examples: ['prod'] }) });

export function environmentRoutes(app: App, services: Services): void {
  route(app, 'GET', '/api/-/environments', {
    access: 'read',
    tags,
    summary: 'List the environments',
    answers: { 200: ['The environments, sorted by name.', Type.Array(EnvironmentListing)] },
    handle: async ({ caller }) => environmentsByName(services.engine.snapshot, caller),
  });

  route(app, 'PUT', '/api/-/environments/:name', {
    access: 'admin',
    tags,
    summary: 'Create an environment, or give it another parent',
    params: NamePath,
    querystring: WriteQuery,
    body: EnvironmentTerms,
    answers: { 200: ['Saved.', CommitResult] },
    errors: [404],
    handle: async ({ params: { name }, body, query }, reply) =>
      commit(services, reply, changing([{ op: 'environment', name, ...body }]), query),
  });

  route(app, 'DELETE', '/api/-/environments/:name', {
    access: 'admin',
    tags,
    summary: 'Delete an environment',
    description:
      "Refused while it has overlays, is another environment's parent, or is named by a contract.",
    params: NamePath,
    querystring: WriteQuery,
    answers: { 200: ['Deleted.', CommitResult] },
    errors: [404, 409],
    handle: async ({ params: { name }, query }, reply) =>
      commit(services, reply, deletingEnvironment(name), query),
  });
}
