import Type from 'typebox';
import { bumpReferences } from '../../core/upkeep/bump.js';
import { commitRewrites, fixing, listFindings } from '../../registry/upkeep.js';
import { WriteQuery } from '../../wire/commits.js';
import { Bump, Finding, FindingsQuery, Fix, RewriteResult } from '../../wire/upkeep.js';
import { commit } from '../commit-as-caller.js';
import { SMALL_BODY_BYTES } from '../http/body-memory.js';
import { type App, route } from '../http/route.js';
import type { Services } from '../services.js';

const tags = ['Upkeep'];
const REWRITING = {
  access: 'write',
  bodyLimit: SMALL_BODY_BYTES,
  tags,
  querystring: WriteQuery,
  answers: { 200: ['Committed.', RewriteResult] },
  errors: [404, 409],
} as const;

export function upkeepRoutes(app: App, services: Services): void {
  route(app, 'GET', '/api/-/findings', {
    access: 'read',
    tags,
    summary: 'List what could be tidied',
    description: 'It covers what the caller may write, even if only in dry runs.',
    querystring: FindingsQuery,
    answers: { 200: ['The findings, sorted by platform and document.', Type.Array(Finding)] },
    errors: [404],
    handle({ query, caller }) {
      if (query.platform !== undefined) caller.requireRead(query.platform);
      return listFindings(services, caller.inDryRun(), query);
    },
  });

  route(app, 'POST', '/api/-/findings/fix', {
    ...REWRITING,
    summary: 'Remove redundant overrides',
    description:
      'Removes them from all unlocked documents that the caller may write. No output changes.',
    body: Fix,
    handle({ body: { platform }, query, caller }, reply) {
      if (platform !== undefined) caller.requireRead(platform);
      const message = `Remove redundant overrides${platform ? ` from ${platform}` : ''}`;
      return commitRewrites(
        fixing(services, caller, platform),
        (intent) => commit(services, reply, intent, { message, ...query }),
        query,
      );
    },
  });

  route(app, 'POST', '/api/-/bump', {
    ...REWRITING,
    summary: "Move other platforms' references to a platform",
    body: Bump,
    handle({ body, query, caller }, reply) {
      caller.requireRead(body.platform);
      const message = `Move references to ${body.platform}/${body.to}`;
      return commitRewrites(
        (snapshot) => bumpReferences(snapshot, caller, body),
        (intent) => commit(services, reply, intent, { message, ...query }),
        query,
      );
    },
  });
}
