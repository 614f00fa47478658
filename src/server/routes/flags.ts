import type { FastifyError, FastifyReply, FastifyRequest } from 'fastify';
import Type from 'typebox';
import { StemmaError } from '../../core/errors.js';
import { findFlag, MAX_FLAG_KEY_LENGTH } from '../../core/insight/flags.js';
import { quote } from '../../support/text.js';
import { sendError } from '../http/errors.js';
import { sendRepresentation } from '../http/representation.js';
import type { App } from '../http/validation.js';
import { evaluation } from '../response-cache.js';
import type { Services } from '../services.js';
import { selectFor } from './reading.js';
import { MatchQuery, responses, SelectorPath } from './schemas.js';

// OpenFeature's remote evaluation protocol, OFREP.

const FLAGS = '/api/:platform/:selector/ofrep/v1/evaluate/flags';

const Evaluation = Type.Object({
  key: Type.String(),
  value: Type.Unknown(),
  reason: Type.Literal('STATIC'),
  variant: Type.String({ description: 'The version that was selected.' }),
});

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
  body: Type.Object({
    context: Type.Optional(Type.Object({}, { description: 'Accepted, and has no effect.' })),
  }),
};

export function flagRoutes(app: App, services: Services): void {
  const options = { config: { access: 'read' }, errorHandler: sendFlagError } as const;

  app.post(
    FLAGS,
    {
      ...options,
      schema: {
        ...common,
        summary: 'Evaluate every flag, for OpenFeature',
        params: SelectorPath,
        response: responses(
          {
            200: [
              'Each value of the output, at every depth.',
              Type.Object({ flags: Type.Array(Evaluation) }),
            ],
            304: ['`If-None-Match` lists the current `ETag`.'],
          },
          404,
        ),
      },
    },
    async ({ params, query: { match } }, reply) => {
      const { entry } = await selectFor(services, { params, query: { match } }, reply);
      return sendRepresentation(reply, services.responses.get(entry, 'flags'));
    },
  );

  // The providers put a key in the URL as it is, so a pointer's slashes arrive unencoded.
  for (const ending of [':key', '*']) {
    app.post(
      `${FLAGS}/${ending}`,
      {
        ...options,
        preValidation: async ({ params }) => {
          params.key = keyOf(params);
        },
        schema: {
          ...common,
          hide: ending === '*',
          summary: 'Evaluate one flag, for OpenFeature',
          params: KeyPath,
          response: responses({ 200: ['The value.', Evaluation] }, 404),
        },
      },
      async ({ params, query: { match } }, reply) => {
        const { entry } = await selectFor(services, { params, query: { match } }, reply);
        const { key = '' } = params;
        const value = findFlag(entry.output, key);
        if (value !== undefined) return evaluation(entry, key, value);
        throw new StemmaError('not_found', `${entry.id} has no value at ${quote(key)}`);
      },
    );
  }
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
