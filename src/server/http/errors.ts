import { STATUS_CODES } from 'node:http';
import type { Duplex } from 'node:stream';
import type { FastifyError, FastifyReply, FastifyRequest } from 'fastify';
import { type ErrorCode, type ErrorDetails, StemmaError } from '../../core/errors.js';
import { Refusal } from '../../core/refusal.js';
import { JSON_CONTENT_TYPE } from '../../registry/views/views.js';
import { formatSize, messageOf } from '../../support/text.js';

/** Every other code is bad input: 400. */
const STATUS_BY_CODE: Partial<Record<ErrorCode, number>> = {
  unauthorized: 401,
  forbidden: 403,
  not_found: 404,
  method_not_allowed: 405,
  already_published: 409,
  duplicate_version: 409,
  has_dependents: 409,
  last_admin: 409,
  locked: 409,
  revision_conflict: 409,
  scheme_conflict: 409,
  patch_conflict: 409,
  rollout_conflict: 409,
  too_early: 409,
  unproven: 409,
  approval_required: 403,
  canary_required: 403,
  forgotten: 410,
  precondition_failed: 412,
  unsupported_media_type: 415,
  too_large: 413,
  unsupported_encoding: 415,
  rate_limited: 429,
  no_key: 503,
  unavailable: 503,
};

interface ErrorBody {
  readonly error: string;
  readonly code: string;
  readonly details?: ErrorDetails;
}

/** @param extend Gives more fields for the body, for a protocol that has its own. */
export function sendError(
  error: Error,
  request: FastifyRequest,
  reply: FastifyReply,
  extend?: (body: ErrorBody) => object,
): void {
  const [status, body] = translate(error, request);
  if (status === 500) request.log.error({ err: error }, 'request failed');
  else if (error.cause) request.log.warn({ cause: messageOf(error.cause) }, error.message);
  if (status === 401) reply.header('www-authenticate', 'Bearer');
  if (status === 429 || status === 503) reply.header('retry-after', body.details?.retryAfter ?? 1);
  // Closing on a client that is still sending would reset it before it reads why.
  if (status === 413) reply.removeHeader('connection');
  reply
    .code(status)
    .type(JSON_CONTENT_TYPE)
    .send(JSON.stringify({ ...body, ...extend?.(body) }));
}

export function statusOf({ code }: Pick<StemmaError, 'code'>): number {
  return STATUS_BY_CODE[code] ?? 400;
}

function translate(error: Error, request: FastifyRequest): [number, ErrorBody] {
  if (error instanceof StemmaError) {
    const { code, message, details } =
      error instanceof Refusal ? error.shownTo(request.caller) : error;
    return [statusOf({ code }), { error: message, code, details }];
  }
  const { statusCode = 500 } = error as FastifyError;
  if (statusCode === 413) {
    const limit = formatSize(request.routeOptions.bodyLimit);
    return [413, { error: `the request body is larger than ${limit}`, code: 'too_large' }];
  }
  if (statusCode < 500) return [400, { error: error.message, code: 'invalid_request' }];
  return [500, { error: "internal error; see the server's log", code: 'internal_error' }];
}

const UNREADABLE: Readonly<Record<string, [number, string]>> = {
  ERR_HTTP_REQUEST_TIMEOUT: [408, 'the request took too long to arrive'],
  HPE_HEADER_OVERFLOW: [400, 'the URL and headers are too long'],
};

/** Answers a request that Node could not read as HTTP, in the same shape as any other error. */
export function rejectConnection(error: Error & { code?: string }, socket: Duplex): void {
  if (socket.writable) {
    const [status, message] = UNREADABLE[error.code ?? ''] ?? [
      400,
      'the request is not valid HTTP; is a space in the URL not encoded as %20?',
    ];
    const body = JSON.stringify({ error: message, code: 'invalid_request' });
    socket.write(
      `HTTP/1.1 ${status} ${STATUS_CODES[status]}\r\nConnection: close\r\n` +
        `Content-Type: application/json\r\nContent-Length: ${body.length}\r\n\r\n${body}`,
    );
  }
  socket.destroy();
}
