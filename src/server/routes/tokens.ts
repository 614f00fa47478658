import Type from 'typebox';
import { listSome } from '../../support/text.js';
import { Strict } from '../../wire/shape.js';
import {
  CreatedToken,
  RevokedToken,
  Token,
  TokenRequest,
  type TokenWarning,
} from '../../wire/tokens.js';
import type { App } from '../http/validation.js';
import type { Services } from '../services.js';
import { requireStillWanted } from './committing.js';
import { responses } from './schemas.js';

const tags = ['Tokens'];

export function tokenRoutes(app: App, { engine, gate }: Services): void {
  const { keyring } = engine;

  function warningsFor({ environments = [] }: Partial<TokenRequest> = {}): {
    warnings?: TokenWarning[];
  } {
    const unknown = [environments]
      .flat()
      .filter((name) => name !== '*' && !engine.snapshot.environments.has(name));
    const message = `there is no environment ${listSome(unknown)} yet`;
    const warnings = [
      ...warnOfLockOut(),
      ...(unknown.length > 0 ? [{ code: 'matches_nothing', message }] : []),
    ];
    return warnings.length > 0 ? { warnings } : {};
  }

  function warnOfLockOut(): TokenWarning[] {
    const expiry = keyring.lastAdminExpiry;
    if (gate.hasAdminToken || expiry === undefined) return [];
    const message =
      `the last admin token expires at ${expiry}; make another before then, or only a server ` +
      'started with STEMMA_ADMIN_TOKEN will let an admin in';
    return [{ code: 'admin_expires', message }];
  }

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
        body: TokenRequest,
        response: responses({
          201: ['The secret is shown only this once.', CreatedToken],
        }),
      },
    },
    async ({ body, caller, log }, reply) => {
      const created = await keyring.create(body, gate.isOpen, () => requireStillWanted(reply));
      log.info({ id: created.id, name: body.name, by: caller.identity.name }, 'token created');
      return reply
        .code(201)
        .header('cache-control', 'no-store')
        .send({ ...created, ...warningsFor(body) });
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
        response: responses({ 200: ['Revoked.', RevokedToken] }, 404, 409),
      },
    },
    async ({ params: { id }, caller, log }, reply) => {
      await keyring.revoke(id, gate.hasAdminToken, () => requireStillWanted(reply));
      log.info({ id, by: caller.identity.name }, 'token revoked');
      return { ok: true, ...warningsFor() };
    },
  );
}
