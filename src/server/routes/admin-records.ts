import type { FastifyReply } from 'fastify';
import { Type } from 'typebox';
import { StemmaError } from '../../core/errors.js';
import { stuckAfter } from '../../core/insight/impact.js';
import { ADMIN_KINDS } from '../../core/kinds/index.js';
import type { AdminKind } from '../../core/kinds/kind.js';
import type { CommitOptions } from '../../registry/commits/hooks.js';
import { savingRecord } from '../../registry/commits/intents.js';
import { capitalize } from '../../support/text.js';
import { CommitResult, RecallResult, WriteQuery } from '../../wire/commits.js';
import { pluralOf } from '../../wire/names.js';
import { Strict } from '../../wire/shape.js';
import { commit } from '../commit-as-caller.js';
import { IdPath, responses } from '../http/route-schemas.js';
import type { App } from '../http/validation.js';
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
  const common = { tags: [tag], params: IdPath, querystring: WriteQuery };

  async function write(reply: FastifyReply, id: string, options: CommitOptions, terms?: object) {
    if (terms && needsTokens && services.gate.isOpen)
      throw new StemmaError(
        'forbidden',
        `a ${name} needs tokens, to tell people apart; create one first`,
      );
    const intent = savingRecord(kind, id, terms);
    const { planned, result } = await commit(services, reply, intent, options);
    return movesRanges ? { ...result, stuck: stuckAfter(planned, id) } : result;
  }

  app.get(
    `/api/-/${plural}`,
    {
      config: { access: 'admin' },
      schema: {
        tags: [tag],
        summary: `List the ${plural}`,
        response: responses({
          200: ['By id.', Type.Array(Type.Object({ ...IdPath.properties, ...fields }))],
        }),
      },
    },
    async () => kind.listing(services.engine.snapshot),
  );

  app.put(
    `/api/-/${plural}/:id`,
    {
      config: { access: 'admin' },
      schema: {
        ...common,
        summary: `Save a ${name}`,
        description,
        body: Strict(fields, { examples: [example] }),
        response: responses({ 200: ['Saved.', Result] }, 404, 413),
      },
    },
    ({ params, query, body }, reply) => write(reply, params.id, query, body),
  );

  app.delete(
    `/api/-/${plural}/:id`,
    {
      config: { access: 'admin' },
      schema: {
        ...common,
        summary: `Lift a ${name}`,
        response: responses({ 200: ['Lifted.', Result] }, 404),
      },
    },
    ({ params, query }, reply) => write(reply, params.id, query),
  );
}
