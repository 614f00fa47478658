import type { FastifyReply } from 'fastify';
import Type from 'typebox';
import { invalidRequest } from '../../core/errors.js';
import { deleting, isOverlayId, saving } from '../../core/model/changes.js';
import { findOverlay } from '../../core/model/environment.js';
import { checkPlatformName } from '../../core/model/names.js';
import { requireOverlay } from '../../core/read.js';
import { changing, type Intent } from '../../registry/commits/intents.js';
import { overlayHistoryOf } from '../../registry/history/list-commits.js';
import { type Change, CommitResult, WriteQuery } from '../../wire/commits.js';
import { Content } from '../../wire/documents.js';
import { LogItem, PageQuery } from '../../wire/history.js';
import { commit } from '../commit-as-caller.js';
import { sendRepresentation } from '../http/representation.js';
import { type App, route } from '../http/route.js';
import { OverlayPath } from '../http/route-schemas.js';
import { representOverlay, requireUnchanged } from '../if-match.js';
import type { Services } from '../services.js';
import { shownTo } from './history.js';

const OVERLAY = '/api/:platform/overlay';
const common = { tags: ['Environments'], params: OverlayPath };
const WRITING = { access: 'write', takesEnvironment: true } as const;

export function overlayRoutes(app: App, services: Services): void {
  const { engine } = services;

  function ifUnchanged({ request }: FastifyReply, id: string, change: Change): Intent {
    return changing(async (snapshot) => {
      await requireUnchanged(services, request, snapshot, id);
      return change;
    });
  }

  route(app, 'GET', OVERLAY, {
    access: 'read',
    ...common,
    summary: 'Read an overlay',
    answers: {
      200: ['As it was saved.', Content],
      304: ['`If-None-Match` lists the current `ETag`.'],
    },
    errors: [403, 404],
    handle: async ({ params }, reply) =>
      sendRepresentation(
        reply,
        await representOverlay(requireOverlay(engine.snapshot, overlayIdIn(params))),
      ),
  });

  route(app, 'PUT', OVERLAY, {
    ...WRITING,
    bodyIsDocument: true,
    ...common,
    summary: 'Save an overlay',
    description:
      'In that environment it is laid over every version of the platform. Honours `If-Match` and `If-None-Match: *`.',
    consumes: ['application/json', 'application/yaml'],
    querystring: WriteQuery,
    body: Content,
    answers: { 200: ['Saved.', CommitResult], 201: ['Saved as a new overlay.', CommitResult] },
    errors: [404, 412, 413],
    async handle({ params, body, query }, reply) {
      const id = overlayIdIn(params);
      const { planned, result } = await commit(
        services,
        reply,
        ifUnchanged(reply, id, saving(id, body)),
        query,
      );
      return reply
        .code(findOverlay(planned.before.environments, id) || query.dryRun ? 200 : 201)
        .send(result);
    },
  });

  route(app, 'DELETE', OVERLAY, {
    ...WRITING,
    ...common,
    summary: 'Delete an overlay',
    querystring: WriteQuery,
    answers: { 200: ['Deleted.', CommitResult] },
    errors: [404, 412],
    async handle({ params, query }, reply) {
      const id = overlayIdIn(params);
      return (await commit(services, reply, ifUnchanged(reply, id, deleting(id)), query)).result;
    },
  });

  route(app, 'GET', `${OVERLAY}/history`, {
    access: 'read',
    ...common,
    summary: 'List the commits that wrote an overlay',
    querystring: PageQuery,
    answers: { 200: ['Newest first.', Type.Array(LogItem)] },
    errors: [403, 404],
    handle: async ({ params, query, caller }) =>
      shownTo(services, caller, await overlayHistoryOf(engine, overlayIdIn(params), query)),
  });
}

export function overlayIdIn({ platform }: { readonly platform: string }): string {
  if (isOverlayId(platform)) return platform;
  checkPlatformName(platform);
  const message = `an overlay belongs to an environment; name one, as in /api/${platform}@prod/overlay`;
  throw invalidRequest(message);
}
