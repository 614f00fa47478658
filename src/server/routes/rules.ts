import type { FastifyReply } from 'fastify';
import Type from 'typebox';
import { stuckAfter } from '../../core/insight/impact.js';
import { RULES } from '../../core/kinds/index.js';
import type { RuleKind } from '../../core/kinds/rule.js';
import type { CommitOptions } from '../../registry/commits/hooks.js';
import { ruling } from '../../registry/commits/intents.js';
import { CommitResult, RecallResult, WriteQuery } from '../../wire/commits.js';
import { Strict } from '../../wire/shape.js';
import type { App } from '../http/validation.js';
import type { Services } from '../services.js';
import { commit } from './committing.js';
import { IdPath, responses } from './schemas.js';

export function ruleRoutes(app: App, services: Services): void {
  for (const kind of RULES) addRoutes(app, services, kind);
}

function addRoutes(app: App, services: Services, kind: RuleKind): void {
  const { name, description, example, movesRanges } = kind;
  const fields = Object.fromEntries(
    Object.entries(kind.fields).map(([field, { schema, isOptional }]) => [
      field,
      isOptional ? Type.Optional(Type.Unsafe(schema)) : Type.Unsafe(schema),
    ]),
  );
  const Result = movesRanges ? RecallResult : CommitResult;
  const tags = [`${name.charAt(0).toUpperCase()}${name.slice(1)}s`];
  const common = { tags, params: IdPath, querystring: WriteQuery };

  async function write(reply: FastifyReply, id: string, options: CommitOptions, terms?: object) {
    const { planned, result } = await commit(services, reply, ruling(kind, id, terms), options);
    return movesRanges ? { ...result, stuck: stuckAfter(planned, id) } : result;
  }

  app.get(
    `/api/-/${name}s`,
    {
      config: { access: 'admin' },
      schema: {
        tags,
        summary: `List the ${name}s`,
        response: responses({
          200: ['By id.', Type.Array(Type.Object({ ...IdPath.properties, ...fields }))],
        }),
      },
    },
    async () => kind.list(services.engine.snapshot),
  );

  app.put(
    `/api/-/${name}s/:id`,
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
    `/api/-/${name}s/:id`,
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
