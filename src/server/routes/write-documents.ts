// Saving, patching and deleting, which are the same for a version's document and for an overlay.

import type { FastifyRequest } from 'fastify';
import Type, { type TObject } from 'typebox';
import { StemmaError } from '../../core/errors.js';
import { deleting, isOverlayId, saving } from '../../core/model/changes.js';
import { findOverlay } from '../../core/model/environment.js';
import { formatId, platformOf, versionOf } from '../../core/model/names.js';
import type { Snapshot } from '../../core/model/snapshot.js';
import { findEntry } from '../../core/read.js';
import { type Source, sourceOfText } from '../../json/source/source.js';
import type { JsonObject, JsonValue } from '../../json/value.js';
import {
  changing,
  type Intent,
  type PatchType,
  patched,
  withoutLog,
} from '../../registry/commits/intents.js';
import { throwWithLine } from '../../registry/sources/refused-line.js';
import { sourceOfDocument } from '../../registry/sources/source-of.js';
import { type Change, CommitResult, WriteQuery } from '../../wire/commits.js';
import { Content } from '../../wire/documents.js';
import { commit, commitPlanned } from '../commit-as-caller.js';
import { requirePreconditions } from '../http/preconditions.js';
import { type App, route } from '../http/route.js';
import { OverlayPath, VersionPath } from '../http/route-schemas.js';
import { requireUnchanged } from '../if-match.js';
import type { Services } from '../services.js';
import { overlayIdIn } from './overlays.js';
import { representSource } from './sources.js';

const PATCH_TYPES: Readonly<Record<string, PatchType>> = {
  'application/json-patch+json': 'json-patch',
  'application/merge-patch+json': 'merge-patch',
};

export function documentWriteRoutes(app: App, services: Services): void {
  addRoutes(app, services, '/api/:platform/:selector', VersionPath, {
    what: 'a document',
    tag: 'Documents',
    saving: 'Creates the platform and the version as needed.',
    deleting: 'Refused if a reference would be left with no version.',
  });
  addRoutes(app, services, '/api/:platform/overlay', OverlayPath, {
    what: 'an overlay',
    tag: 'Environments',
    saving: 'In that environment it is laid over every version of the platform.',
    deleting: "The environment's outputs are then made without it.",
  });
}

type Words = Readonly<Record<'what' | 'tag' | 'saving' | 'deleting', string>>;

function addRoutes(app: App, services: Services, url: string, params: TObject, words: Words): void {
  const common = {
    access: 'write',
    takesEnvironment: params === OverlayPath,
    tags: [words.tag],
    params,
    querystring: WriteQuery,
    answers: { 200: ['Committed.', CommitResult] },
    errors: [404, 409, 412, 413],
  } as const;

  function ifUnchanged(
    request: FastifyRequest,
    change: (snapshot: Snapshot, id: string) => Change | Promise<Change>,
  ): Intent {
    const id = idOf(request);
    return withoutLog(
      changing(async (snapshot) => {
        await requireUnchanged(services, request, snapshot, id);
        return change(snapshot, id);
      }),
    );
  }

  function ifTextUnchanged(request: FastifyRequest, change: (id: string) => Change): Intent {
    const id = idOf(request);
    return withoutLog(
      changing(async (snapshot) => {
        const found = findDocument(snapshot, id);
        const timeline = { snapshot, store: services.engine.store };
        const etag = async () =>
          (await representSource(await sourceOfDocument(timeline, found as Found))).etag;
        await requirePreconditions(request.headers, id, found && { ...found, etag });
        return change(id);
      }),
    );
  }

  for (const keepsText of [false, true]) {
    route(app, 'PUT', keepsText ? `${url}/source` : url, {
      ...common,
      ...(keepsText && { tags: ['Sources'] }),
      bodyIsDocument: true,
      summary: `Save ${words.what}${keepsText ? ', and keep its source' : ''}`,
      description: `${words.saving} Honours \`If-Match\`${keepsText ? ', with the `ETag` of that text' : ''}. \`If-None-Match: *\` refuses to replace a document.`,
      consumes: ['application/json', 'application/yaml'],
      body: Content,
      answers: { 200: ['Saved.', CommitResult], 201: ['Created.', CommitResult] },
      async handle(request, reply) {
        const { body, query } = request;
        const { text, format } = request.source as Source;
        const intent = keepsText
          ? ifTextUnchanged(request, (id) => saving(id, body, sourceOfText(text, format)))
          : ifUnchanged(request, (_, id) => saving(id, body));
        // A body of one line, as programs send it, has no line worth naming.
        const sentAs = (id: string) =>
          id === idOf(request) && text.trim().includes('\n')
            ? sourceOfText(text, format)
            : undefined;
        const { planned, result } = await commitPlanned(services, reply, intent, query).catch(
          (error: unknown) => throwWithLine(error, sentAs),
        );
        const existed = findDocument(planned.before, idOf(request));
        return reply.code(existed || query.dryRun ? 200 : 201).send(result);
      },
    });
  }

  route(app, 'PATCH', url, {
    ...common,
    bodyIsDocument: true,
    tags: ['Sources'],
    summary: `Change a part of ${words.what}`,
    description: 'Takes a JSON Patch or a JSON Merge Patch, by its media type. Honours `If-Match`.',
    consumes: Object.keys(PATCH_TYPES),
    body: Type.Unsafe<JsonValue>({ examples: [{ timeout: 60 }] }),
    async handle(request, reply) {
      const type = Object.hasOwn(PATCH_TYPES, request.sentType) && PATCH_TYPES[request.sentType];
      if (!type) {
        reply.header('accept-patch', Object.keys(PATCH_TYPES).join(', '));
        throw new StemmaError(
          'unsupported_media_type',
          `a patch needs the Content-Type ${Object.keys(PATCH_TYPES).join(' or ')}`,
        );
      }
      const intent = ifUnchanged(request, (snapshot, id) =>
        patched(snapshot, id, type, request.body),
      );
      return commit(services, reply, intent, request.query);
    },
  });

  route(app, 'DELETE', url, {
    ...common,
    summary: `Delete ${words.what}`,
    description: `${words.deleting} Honours \`If-Match\`.`,
    async handle(request, reply) {
      const intent = ifUnchanged(request, (_, id) => deleting(id));
      return commit(services, reply, intent, request.query);
    },
  });
}

function idOf({ params }: Pick<FastifyRequest, 'params'>): string {
  const { platform, selector } = params as { platform: string; selector?: string };
  return selector === undefined ? overlayIdIn({ platform }) : formatId(platform, selector);
}

interface Found {
  readonly id: string;
  readonly content: JsonObject;
  readonly isPublished: boolean;
}

function findDocument(snapshot: Snapshot, id: string): Found | undefined {
  const entry = isOverlayId(id) ? undefined : findEntry(snapshot, platformOf(id), versionOf(id));
  const document = entry?.document ?? findOverlay(snapshot.environments, id)?.saved;
  return (
    document && { id: entry?.id ?? id, content: document.content, isPublished: document.published }
  );
}
