import Type from 'typebox';
import { ReaderPage, ReadersQuery, UsageItem, UsageQuery } from '../../wire/readers.js';
import { type App, route } from '../http/route.js';
import type { Services } from '../services.js';

const common = {
  access: 'read',
  tags: ['Readers'],
  description: 'Only for the platforms and environments in which the caller may write.',
} as const;

export function readerRoutes(app: App, { readers }: Services): void {
  route(app, 'GET', '/api/-/readers', {
    ...common,
    summary: 'List who reads what',
    querystring: ReadersQuery,
    errors: [404],
    answers: {
      200: ['The readers, sorted by platform, environment, name and selector.', ReaderPage],
    },
    handle: ({ query, caller }) => readers.list(query, caller.canWrite),
  });

  route(app, 'GET', '/api/-/usage', {
    ...common,
    summary: 'Count the reads of each version',
    querystring: UsageQuery,
    answers: { 200: ['The counts, sorted by id.', Type.Array(UsageItem)] },
    handle: ({ query, caller }) => readers.usage.list(query, caller.canWrite),
  });
}
