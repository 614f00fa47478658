import Type from 'typebox';
import type { Scope as PlatformScope } from '../../core/model/tokens.js';
import type { App } from '../http/validation.js';
import type { Services } from '../services.js';
import { Ok, responses, Strict, TextOrNull } from './schemas.js';

const tags = ['Tokens'];

export const Scope = Type.Unsafe<PlatformScope>({
  type: ['array', 'string'],
  items: { type: 'string' },
  pattern: '^\\*$',
  description: 'Names of platforms, or `"*"`.',
});

const NewToken = Strict(
  {
    name: Type.String({ minLength: 1, maxLength: 128, description: 'The author of its commits.' }),
    read: Type.Optional(Scope),
    write: Type.Optional(Scope),
    admin: Type.Optional(Type.Boolean()),
    expiresAt: Type.Optional(TextOrNull),
  },
  { examples: [{ name: 'ios-app', read: ['mobile'] }] },
);

const Token = Type.Object({ id: Type.String(), ...NewToken.properties, createdAt: Type.String() });

export function tokenRoutes(app: App, { engine: { keyring }, gate }: Services): void {
  app.get(
    '/api/-/tokens',
    {
      config: { access: 'adminRead' },
      schema: {
        tags,
        summary: 'List the tokens',
        response: responses({ 200: ['Oldest first, without their secrets.', Type.Array(Token)] }),
      },
    },
    async () => keyring.list(),
  );

  app.post(
    '/api/-/tokens',
    {
      config: { access: 'adminWrite' },
      schema: {
        tags,
        summary: 'Create a token',
        description: "The first one ends open mode for good, and so must be an admin's.",
        querystring: Strict({}),
        body: NewToken,
        response: responses({
          201: [
            'The secret is shown only this once.',
            Type.Object({ id: Type.String(), token: Type.String() }),
          ],
        }),
      },
    },
    async ({ body, caller, log }, reply) => {
      caller.requireLive();
      const created = await keyring.create(body, gate.isOpen);
      log.info({ id: created.id, name: body.name, by: caller.grant.name }, 'token created');
      return reply.code(201).header('cache-control', 'no-store').send(created);
    },
  );

  app.delete(
    '/api/-/tokens/:id',
    {
      config: { access: 'adminWrite' },
      schema: {
        tags,
        summary: 'Revoke a token',
        params: Type.Object({ id: Type.String() }),
        querystring: Strict({}),
        response: responses({ 200: ['Revoked.', Ok] }, 404, 409),
      },
    },
    async ({ params: { id }, caller, log }) => {
      caller.requireLive();
      await keyring.revoke(id, gate.hasAdminToken);
      log.info({ id, by: caller.grant.name }, 'token revoked');
      return { ok: true };
    },
  );
}
