import { changelogOf } from '../../registry/history/changelog.js';
import { Changelog, ChangelogQuery } from '../../wire/changelog.js';
import { type App, route } from '../http/route.js';
import type { Services } from '../services.js';
import { shownTo } from './history.js';

export function changelogRoutes(app: App, services: Services): void {
  route(app, 'GET', '/api/-/changelog', {
    access: 'read',
    effect: 'costs',
    tags: ['History'],
    summary: 'List the commits of a period, and their net differences',
    querystring: ChangelogQuery,
    answers: {
      200: [
        'The changes of the period. Each count includes the items that `limit` left out.',
        Changelog,
      ],
    },
    errors: [404],
    async handle({ query, caller }, reply) {
      if (query.platform !== undefined) caller.requireRead(query.platform);
      const changelog = await changelogOf(services.engine, query, caller);
      const commits = await shownTo(services, caller, changelog.commits);
      caller.requireLive();
      reply.header('stemma-revision', changelog.until);
      return { ...changelog, commits };
    },
  });
}
