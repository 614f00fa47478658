import Type from 'typebox';
import { invalidRequest } from '../../core/errors.js';
import { isOverlayId } from '../../core/model/changes.js';
import { checkPlatformName } from '../../core/model/names.js';
import { requireOverlay } from '../../core/read.js';
import { overlayKeyHistoryOf } from '../../registry/history/key-history.js';
import { overlayHistoryOf } from '../../registry/history/list-commits.js';
import { Content } from '../../wire/documents.js';
import { HistoryQuery, LogItem } from '../../wire/history.js';
import { sendRepresentation } from '../http/representation.js';
import { type App, route } from '../http/route.js';
import { NOT_MODIFIED, OverlayPath } from '../http/route-schemas.js';
import { representOverlay } from '../if-match.js';
import type { Services } from '../services.js';
import { pageOfKey, shownTo } from './history.js';

const OVERLAY = '/api/:platform/overlay';
const common = { tags: ['Environments'], params: OverlayPath };

export function overlayRoutes(app: App, services: Services): void {
  const { engine } = services;

  route(app, 'GET', OVERLAY, {
    access: 'read',
    ...common,
    summary: 'Read an overlay',
    answers: {
      200: ['As it was saved.', Content],
      304: NOT_MODIFIED,
    },
    errors: [403, 404],
    handle: async ({ params }, reply) =>
      sendRepresentation(
        reply,
        await representOverlay(requireOverlay(engine.snapshot, overlayIdIn(params))),
      ),
  });

  route(app, 'GET', `${OVERLAY}/history`, {
    access: 'read',
    ...common,
    summary: 'List the commits that wrote an overlay',
    querystring: HistoryQuery,
    answers: { 200: ['Newest first.', Type.Array(LogItem)] },
    errors: [403, 404],
    async handle({ params, query, caller }, reply) {
      const id = overlayIdIn(params);
      const commits =
        query.path === undefined
          ? await overlayHistoryOf(engine, id, query)
          : pageOfKey(reply, await overlayKeyHistoryOf(engine, id, query.path, query));
      return shownTo(services, caller, commits);
    },
  });
}

export function overlayIdIn({ platform }: { readonly platform: string }): string {
  if (isOverlayId(platform)) return platform;
  checkPlatformName(platform);
  const message = `an overlay belongs to an environment; name one, as in /api/${platform}@prod/overlay`;
  throw invalidRequest(message);
}
