import type { FastifyReply } from 'fastify';
import { Type } from 'typebox';
import { StemmaError } from '../../core/errors.js';
import { stuckAfter } from '../../core/insight/impact.js';
import { ADMIN_KINDS } from '../../core/kinds/index.js';
import type { AdminKind } from '../../core/kinds/kind.js';
import type { CommitOptions } from '../../registry/commits/hooks.js';
import { savingRecord } from '../../registry/commits/intents.js';
import { capitalize } from '../../support/text.js';
import { CommitResult, RecallResult, RecordQuery } from '../../wire/commits.js';
import { pluralOf } from '../../wire/names.js';
import { Strict } from '../../wire/shape.js';
import { commitPlanned } from '../commit-as-caller.js';
import { type App, route } from '../http/route.js';
import { IdPath } from '../http/route-schemas.js';
import type { Services } from '../services.js';

/** Lists, saves and lifts each kind of record that admins lay down by id. */
export function adminRecordRoutes(app: App, services: Services): void {
  for (const kind of ADMIN_KINDS) addRoutes(app, services, kind);
}

function addRoutes(app: App, services: Services, kind: AdminKind): void {
  const { name, movesRanges } = kind;
  const plural = pluralOf(name);
  const { description, example, needsTokens, tag = capitalize(plural) } = kind.admin;
  const fields = Object.fromEntries(
    Object.entries(kind.fields).map(([field, { schema, isOptional }]) => [
      field,
      isOptional ? Type.Optional(Type.Unsafe(schema)) : Type.Unsafe(schema),
    ]),
  );
  const Result = movesRanges ? RecallResult : CommitResult;
  const common = { tags: [tag], params: IdPath, querystring: RecordQuery };

  async function write(reply: FastifyReply, id: string, options: CommitOptions, terms?: object) {
    if (terms && needsTokens && services.gate.isOpen)
      throw new StemmaError(
        'forbidden',
        `a ${name} needs tokens, to tell people apart; create one first`,
      );
    const intent = savingRecord(kind, id, terms);
    const { planned, result } = await commitPlanned(services, reply, intent, options);
    return movesRanges ? { ...result, stuck: stuckAfter(planned, id) } : result;
  }

  route(app, 'GET', `/api/-/${plural}`, {
    access: 'admin',
    tags: [tag],
    summary: `List the ${plural}`,
    answers: {
      200: [
        'The list, sorted by id.',
        Type.Array(Type.Object({ ...IdPath.properties, ...fields })),
      ],
    },
    handle: async () => kind.listing(services.engine.snapshot),
  });

  route(app, 'PUT', `/api/-/${plural}/:id`, {
    access: 'admin',
    ...common,
    summary: `Save a ${name}`,
    description,
    body: Strict(fields, { examples: [example] }),
    answers: { 200: ['Saved.', Result] },
    errors: [404, 409, 413],
    handle: ({ params, query, body }, reply) => write(reply, params.id, query, body),
  });

  route(app, 'DELETE', `/api/-/${plural}/:id`, {
    access: 'admin',
    ...common,
    summary: `Lift a ${name}`,
    answers: { 200: ['Lifted.', Result] },
    errors: [404, 409],
    handle: ({ params, query }, reply) => write(reply, params.id, query),
  });
}
