import type { FastifyError, FastifyReply, FastifyRequest } from 'fastify';
import Type from 'typebox';
import { attributesIn, parametersOf } from '../../core/conditions/context.js';
import { invalidRequest, StemmaError } from '../../core/errors.js';
import { evaluate, MAX_FLAG_KEY_LENGTH } from '../../core/insight/flags.js';
import { isReader } from '../../core/model/names.js';
import { findPosition } from '../../core/model/position.js';
import { FLAGS_VIEW, OUTPUT_VIEW } from '../../registry/views/views.js';
import { runInSlices } from '../../support/task.js';
import { quote } from '../../support/text.js';
import { MatchQuery } from '../../wire/documents.js';
import {
  BulkEvaluation,
  BulkQuery,
  Evaluation,
  EvaluationRequest,
  FlagEventsQuery,
} from '../../wire/flags.js';
import type { OtherProof } from '../access/authenticate.js';
import { FLAG_ROOT } from '../flag-root.js';
import { SMALL_BODY_BYTES } from '../http/body-memory.js';
import { sendError } from '../http/errors.js';
import { sendRepresentation } from '../http/representation.js';
import { type App, route } from '../http/route.js';
import { SelectorPath } from '../http/route-schemas.js';
import type { Services } from '../services.js';
import { EVENT_STREAM, serveTarget } from '../watch/stream.js';

// OpenFeature's remote evaluation protocol, OFREP.

const FLAGS = '/api/:platform/:selector/ofrep/v1/evaluate/flags';

const EVENTS = 'ofrep/v1/events';

/** What a proxy that serves us under a path says that it took off. */
const PATH_PREFIX = /^(?:\/[\w.~%-]+)+/;

const KeyPath = Type.Object({
  ...SelectorPath.properties,
  key: Type.Optional(
    Type.String({
      maxLength: MAX_FLAG_KEY_LENGTH,
      description: 'A dotted path, or a JSON Pointer.',
      examples: ['timeout'],
    }),
  ),
});

const common = {
  tags: ['Delivery'],
  querystring: MatchQuery,
  body: EvaluationRequest,
};

export function openFeatureRoutes(app: App, services: Services): void {
  const { gate, catchingUp, reads, responses, notes } = services;
  const options = {
    access: 'read',
    effect: 'none',
    otherProof: apiKeyIn,
    mayBePublic: true,
    bodyLimit: SMALL_BODY_BYTES,
    errorHandler: sendFlagError,
  } as const;

  route(app, 'POST', FLAGS, {
    ...options,
    ...common,
    summary: 'Evaluate every flag, for OpenFeature',
    params: SelectorPath,
    querystring: BulkQuery,
    answers: {
      200: ['Each value of the output, at every depth.', BulkEvaluation],
      304: ['`If-None-Match` lists the current `ETag`.'],
    },
    errors: [404],
    async handle({ params, query: asked, body, headers, caller }, reply) {
      const { match, flagConfigEtag = '', streams: offersStreams = true } = asked;
      // The event may have come from a server that is ahead of this one, and no other will follow.
      const seen = findPosition(flagConfigEtag);
      await catchingUp.note(seen, caller);
      if (seen && (await catchingUp.isBehind(seen))) await catchingUp.reach(seen.revision);
      caller.requireLive();
      const located = await reads.serve({ params, query: { match, ...askerIn(body) } }, reply);

      const { platform, selector } = params;
      const [prefix = ''] = PATH_PREFIX.exec(String(headers['x-forwarded-prefix'])) ?? [];
      const path = `${prefix}/api/${platform}/${encodeURIComponent(selector)}/${EVENTS}`;
      const ticket = gate.authenticator.ticketFor(caller, platform);
      const query = String(
        new URLSearchParams({ ...(match && { match }), ...(ticket && { ticket }) }),
      );
      const streams = [
        { type: 'sse', endpoint: { requestUri: query ? `${path}?${query}` : path } },
      ];
      const flags = await responses.framed(
        located,
        FLAGS_VIEW,
        '{"flags":',
        offersStreams ? `,"eventStreams":${JSON.stringify(streams)}}` : '}',
      );
      notes.answer(reply, located, FLAGS_VIEW, flags);
      return sendRepresentation(reply, flags);
    },
  });

  // Only a request that names no output, or does it wrongly, is left at this URL.
  route(app, 'POST', `${FLAG_ROOT}*`, {
    access: 'public',
    effect: 'none',
    hide: true,
    bodyLimit: SMALL_BODY_BYTES,
    errorHandler: (error, request, reply) =>
      sendError(error, request, reply, (body) => ({
        errorCode: 'GENERAL',
        errorDetails: body.error,
      })),
    handle() {
      throw invalidRequest(
        'name the output in a header, such as "Stemma-Reference: ios@prod/latest"; only ?match= and ?streams= may follow',
      );
    },
  });

  route(app, 'GET', `/api/:platform/:selector/${EVENTS}`, {
    access: 'read',
    otherProof: ticketIn,
    mayBePublic: true,
    exposeHeadRoute: false,
    tags: common.tags,
    summary: 'Hear when to evaluate the flags again, for OpenFeature',
    description: 'Server-sent events with the data `{"type":"refetchEvaluation","etag"}`.',
    produces: [EVENT_STREAM],
    params: SelectorPath,
    querystring: FlagEventsQuery,
    answers: { 200: ['The stream.', Type.String()] },
    errors: [404],
    handle: (request, reply) => serveTarget(services, request, reply, 'refetch'),
  });

  // The providers put a key in the URL as it is, so a pointer's slashes arrive unencoded.
  for (const ending of [':key', '*']) {
    route(app, 'POST', `${FLAGS}/${ending}`, {
      ...options,
      preValidation: async ({ params }) => {
        Object.assign(params as object, { key: keyOf(params) });
      },
      ...common,
      hide: ending === '*',
      summary: 'Evaluate one flag, for OpenFeature',
      params: KeyPath,
      answers: { 200: ['The value.', Evaluation] },
      errors: [404],
      async handle({ params, query: { match }, body }, reply) {
        const located = await reads.serve({ params, query: { match, ...askerIn(body) } }, reply);
        // One flag has no tag of its own, so the reader is taken to have the output that it is from.
        notes.answer(reply, located, OUTPUT_VIEW, await responses.get(located, OUTPUT_VIEW));
        const { id, entry } = located;
        const { key = '' } = params;
        const flag = await runInSlices(evaluate(entry, key));
        if (flag) return flag;
        throw new StemmaError('not_found', `${id} has no value at ${quote(key)}`);
      },
    });
  }
}

/** An evaluation context, as the query of a read would give it. */
function askerIn({ context }: { context?: object }): { reader?: string } {
  const { targetingKey } = Object(context);
  const reader = typeof targetingKey === 'number' ? String(targetingKey) : targetingKey;
  return { ...parametersOf(attributesIn(context)), reader: isReader(reader) ? reader : undefined };
}

function apiKeyIn({ headers }: FastifyRequest): OtherProof {
  return { apiKey: headers['x-api-key']?.toString() };
}

function ticketIn({ query }: FastifyRequest): OtherProof {
  return { ticket: (query as { ticket?: unknown }).ticket?.toString() };
}

function keyOf(params: unknown): string | undefined {
  const { key, '*': rest } = params as Record<string, string | undefined>;
  return key ?? rest;
}

/** Our error body, with the fields that the protocol wants beside it. */
function sendFlagError(error: Error, request: FastifyRequest, reply: FastifyReply): void {
  sendError(error, request, reply, ({ code, error: errorDetails }) => {
    const key = keyOf(request.params);
    let errorCode = 'GENERAL';
    if (code === 'not_found' && key !== undefined) errorCode = 'FLAG_NOT_FOUND';
    else if (code === 'syntax_error' || code === 'not_an_object') errorCode = 'PARSE_ERROR';
    else if ((error as FastifyError).validationContext === 'body') errorCode = 'INVALID_CONTEXT';
    return { key, errorCode, errorDetails };
  });
}
