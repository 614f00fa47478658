import type { FastifyReply } from 'fastify';
import Type from 'typebox';
import { StemmaError } from '../../core/errors.js';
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
import { OverlayPath, responses } from '../http/route-schemas.js';
import type { App } from '../http/validation.js';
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

  app.get(
    OVERLAY,
    {
      config: { access: 'read' },
      schema: {
        ...common,
        summary: 'Read an overlay',
        response: responses(
          {
            200: ['As it was saved.', Content],
            304: ['`If-None-Match` lists the current `ETag`.'],
          },
          403,
          404,
        ),
      },
    },
    async ({ params }, reply) =>
      sendRepresentation(
        reply,
        await representOverlay(requireOverlay(engine.snapshot, overlayIdIn(params))),
      ),
  );

  app.put(
    OVERLAY,
    {
      config: { ...WRITING, bodyIsDocument: true },
      schema: {
        ...common,
        summary: 'Save an overlay',
        description:
          'In that environment it is laid over every version of the platform. Honours `If-Match` and `If-None-Match: *`.',
        consumes: ['application/json', 'application/yaml'],
        querystring: WriteQuery,
        body: Content,
        response: responses(
          { 200: ['Saved.', CommitResult], 201: ['Saved as a new overlay.', CommitResult] },
          404,
          412,
          413,
        ),
      },
    },
    async ({ params, body, query }, reply) => {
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
  );

  app.delete(
    OVERLAY,
    {
      config: WRITING,
      schema: {
        ...common,
        summary: 'Delete an overlay',
        querystring: WriteQuery,
        response: responses({ 200: ['Deleted.', CommitResult] }, 404, 412),
      },
    },
    async ({ params, query }, reply) => {
      const id = overlayIdIn(params);
      return (await commit(services, reply, ifUnchanged(reply, id, deleting(id)), query)).result;
    },
  );

  app.get(
    `${OVERLAY}/history`,
    {
      config: { access: 'read' },
      schema: {
        ...common,
        summary: 'List the commits that wrote an overlay',
        querystring: PageQuery,
        response: responses({ 200: ['Newest first.', Type.Array(LogItem)] }, 403, 404),
      },
    },
    async ({ params, query, caller }) =>
      shownTo(services, caller, await overlayHistoryOf(engine, overlayIdIn(params), query)),
  );
}

export function overlayIdIn({ platform }: { readonly platform: string }): string {
  if (isOverlayId(platform)) return platform;
  checkPlatformName(platform);
  const message = `an overlay belongs to an environment; name one, as in /api/${platform}@prod/overlay`;
  throw new StemmaError('invalid_request', message);
}
