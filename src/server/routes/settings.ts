import { changing } from '../../registry/commits/intents.js';
import { CommitResult, WriteQuery } from '../../wire/commits.js';
import { SettingsTerms, StoreSettings } from '../../wire/settings.js';
import { commit } from '../commit-as-caller.js';
import { type App, route } from '../http/route.js';
import type { Services } from '../services.js';

const tags = ['Settings'];

export function settingsRoutes(app: App, services: Services): void {
  route(app, 'GET', '/api/-/settings', {
    access: 'read',
    tags,
    summary: "Read the store's settings",
    answers: { 200: ['The settings.', StoreSettings] },
    handle: async () => services.engine.snapshot.settings,
  });

  route(app, 'PUT', '/api/-/settings', {
    access: 'admin',
    tags,
    summary: "Change the store's settings",
    description:
      'What is left out stays as it is. Turning `expressions` on or off reads every document anew, ' +
      'and is checked like any other commit.',
    querystring: WriteQuery,
    body: SettingsTerms,
    answers: { 200: ['Saved.', CommitResult] },
    handle: async ({ body, query }, reply) =>
      commit(services, reply, changing([{ op: 'settings', ...body }]), query),
  });
}
