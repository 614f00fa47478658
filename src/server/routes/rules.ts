import type { FastifyReply } from 'fastify';
import Type, { type TObject } from 'typebox';
import { stuckAfter } from '../../core/insight/impact.js';
import type { RuleKind, Terms } from '../../core/model/rules.js';
import { listRules } from '../../core/planning/rules.js';
import type { CommitOptions } from '../../registry/engine.js';
import { ruling } from '../../registry/proposals.js';
import type { App } from '../http/validation.js';
import type { Services } from '../services.js';
import { commit } from './committing.js';
import {
  CommitResult,
  ExactObject,
  Ids,
  Message,
  responses,
  Strict,
  WriteQuery,
} from './schemas.js';

const IdPath = Type.Object({ id: Type.String({ description: 'A name of your choosing.' }) });

interface RuleRoutes {
  readonly tag: string;
  readonly description: string;
  readonly terms: TObject;
  readonly result: TObject;
}

const RULES: Readonly<Record<RuleKind, RuleRoutes>> = {
  contract: {
    tag: 'Contracts',
    description:
      'From now on, the outputs of the published versions in `range` must meet `schema`. ' +
      'Refused if one already does not.',
    terms: Strict(
      {
        platform: Type.String(),
        range: Type.Optional(Type.String()),
        schema: ExactObject('A JSON Schema: draft 2020-12, or draft-07 if `$schema` says so.'),
      },
      { examples: [{ platform: 'mobile', schema: { required: ['timeout'] } }] },
    ),
    result: CommitResult,
  },
  recall: {
    tag: 'Recalls',
    description:
      'Ranges and `latest` step back from the affected versions. `stuck` lists the documents ' +
      'that have nowhere else to go.',
    terms: Strict(
      {
        platform: Type.String(),
        affected_versions: Type.Array(Type.String(), { minItems: 1, maxItems: 1000 }),
        reason: Message,
      },
      {
        examples: [
          { platform: 'shared', affected_versions: ['>=1.1.0 <1.1.3'], reason: 'Too slow' },
        ],
      },
    ),
    result: Type.Object({ ...CommitResult.properties, stuck: Ids }),
  },
};

export function ruleRoutes(app: App, services: Services): void {
  addRoutes(app, services, 'contract');
  addRoutes(app, services, 'recall');
}

function addRoutes(app: App, services: Services, kind: RuleKind): void {
  const { tag, description, terms, result: Result } = RULES[kind];
  const common = { tags: [tag], params: IdPath, querystring: WriteQuery };

  async function write(reply: FastifyReply, id: string, options: CommitOptions, body?: object) {
    const proposal = ruling(kind, id, body as Terms[RuleKind] | undefined);
    const { planned, result } = await commit(services, reply, proposal, options);
    return kind === 'recall' ? { ...result, stuck: stuckAfter(planned, id) } : result;
  }

  app.get(
    `/api/-/${kind}s`,
    {
      config: { access: 'adminRead' },
      schema: {
        tags: [tag],
        summary: `List the ${kind}s`,
        response: responses({
          200: ['By id.', Type.Array(Type.Object({ ...IdPath.properties, ...terms.properties }))],
        }),
      },
    },
    async () => listRules(services.engine.snapshot, kind),
  );

  app.put(
    `/api/-/${kind}s/:id`,
    {
      config: { access: 'adminWrite' },
      schema: {
        ...common,
        summary: `Save a ${kind}`,
        description,
        body: terms,
        response: responses({ 200: ['Saved.', Result] }, 404, 413),
      },
    },
    ({ params, query, body }, reply) => write(reply, params.id, query, body),
  );

  app.delete(
    `/api/-/${kind}s/:id`,
    {
      config: { access: 'adminWrite' },
      schema: {
        ...common,
        summary: `Lift a ${kind}`,
        response: responses({ 200: ['Lifted.', Result] }, 404),
      },
    },
    ({ params, query }, reply) => write(reply, params.id, query),
  );
}
