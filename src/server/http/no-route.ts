import type { FastifyReply, FastifyRequest } from 'fastify';
import { StemmaError } from '../../core/errors.js';
import { quote } from '../../support/text.js';

export const METHODS = ['GET', 'HEAD', 'POST', 'PUT', 'PATCH', 'DELETE'] as const;

/** A 404 or, if the path has routes for other methods, a 405 that lists them in `Allow`. */
export function noSuchRoute(
  { server, method, url }: FastifyRequest,
  reply: FastifyReply,
): StemmaError {
  const allowed = METHODS.filter((other) => {
    const route = server.findRoute({ method: other, url });
    return route !== null && route.params.platform !== '-';
  }).join(', ');
  if (allowed === '')
    return new StemmaError('not_found', `there is no route ${method} ${quote(url)}; see /api-docs`);
  reply.header('allow', allowed);
  return new StemmaError('method_not_allowed', `${quote(url)} takes ${allowed}, not ${method}`);
}
