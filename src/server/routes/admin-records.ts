import { type TObject, Type } from 'typebox';
import { StemmaError } from '../../core/errors.js';
import { grant } from '../../core/kinds/grant.js';
import type { PlainKind } from '../../core/kinds/plain.js';
import { policy } from '../../core/kinds/policy.js';
import { type Intent, settingGrant, settingPolicy } from '../../registry/commits/intents.js';
import { CommitResult, WriteQuery } from '../../wire/commits.js';
import { Policy } from '../../wire/proposals.js';
import { Grant } from '../../wire/team.js';
import type { App } from '../http/validation.js';
import type { Services } from '../services.js';
import { commit } from './committing.js';
import { IdPath, responses } from './schemas.js';

// Policies and grants: records that admins lay down by name, and that mean nothing without tokens.

interface RecordRoutes<Terms> {
  readonly kind: PlainKind<Terms>;
  readonly plural: string;
  readonly tag: string;
  readonly description: string;
  readonly shape: TObject;
  /** Saves one or, without terms, lifts it. */
  setting(id: string, terms?: Terms): Intent;
}

export function adminRecordRoutes(app: App, services: Services): void {
  addRoutes(app, services, {
    kind: policy,
    plural: 'policies',
    tag: 'Proposals',
    shape: Policy,
    setting: settingPolicy,
    description:
      'From now on, these outputs change only by an approved proposal, however they are reached.',
  });
  addRoutes(app, services, {
    kind: grant,
    plural: 'grants',
    tag: 'People',
    shape: Grant,
    setting: settingGrant,
    description: 'It gives these rights to whoever has these claims.',
  });
}

function addRoutes<Terms>(
  app: App,
  services: Services,
  { kind, plural, tag, description, shape, setting }: RecordRoutes<Terms>,
): void {
  const common = { tags: [tag], params: IdPath, querystring: WriteQuery };

  app.get(
    `/api/-/${plural}`,
    {
      config: { access: 'admin' },
      schema: {
        tags: common.tags,
        summary: `List the ${plural}`,
        response: responses({
          200: ['By id.', Type.Array(Type.Object({ ...IdPath.properties, ...shape.properties }))],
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
        summary: `Save a ${kind.name}`,
        description,
        body: shape,
        response: responses({ 200: ['Saved.', CommitResult] }, 404),
      },
    },
    async ({ params, query, body }, reply) => {
      if (services.gate.isOpen)
        throw new StemmaError(
          'forbidden',
          `a ${kind.name} needs tokens, to tell people apart; create one first`,
        );
      return (await commit(services, reply, setting(params.id, body as Terms), query)).result;
    },
  );

  app.delete(
    `/api/-/${plural}/:id`,
    {
      config: { access: 'admin' },
      schema: {
        ...common,
        summary: `Lift a ${kind.name}`,
        response: responses({ 200: ['Lifted.', CommitResult] }, 404),
      },
    },
    async ({ params, query }, reply) =>
      (await commit(services, reply, setting(params.id), query)).result,
  );
}
