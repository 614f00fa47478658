import Type from 'typebox';
import { StemmaError } from '../../core/errors.js';
import { checkRights, inScope, isPrefix } from '../../core/model/tokens.js';
import { warningsOfRights } from '../../core/warnings/base.js';
import { unknownPlatforms, whyUnknown } from '../../core/warnings/unknown-names.js';
import { Strict } from '../../wire/shape.js';
import {
  CreatedToken,
  RevokedToken,
  type Scope,
  Token,
  TokenRequest,
  type TokenWarning,
} from '../../wire/tokens.js';
import type { Caller } from '../access/caller.js';
import { requireStillWanted } from '../commit-as-caller.js';
import { type App, route } from '../http/route.js';
import { noteAccess } from '../note-access.js';
import type { Services } from '../services.js';

const tags = ['Tokens'];

/** An admin manages all tokens. Anyone else who has signed on manages their own, and this is their id. */
function ownerAmongTokens(caller: Caller): string | undefined {
  const { person, sessionOf } = caller.identity;
  if (!caller.isAdmin && person && sessionOf === person.id) return person.id;
  caller.requireAdmin();
  return undefined;
}

/** Its rights are bounded at each use. This is so that nobody is surprised by that later. */
function requireMayMake(caller: Caller, request: TokenRequest): void {
  const { person, sessionOf } = caller.identity;
  ownerAmongTokens(caller);
  if (caller.actor.isBearer)
    throw new StemmaError('forbidden', 'a JWT cannot make a token, which would outlast it');
  if (!person) return;
  // Or a chain of them would never lapse.
  if (sessionOf !== person.id)
    throw new StemmaError('forbidden', "a person's token cannot make another; sign in to make one");

  const { admin, read, write, environments, secrets } = checkRights('token', request);
  if (admin) caller.requireAdmin();
  const named = (scope: Scope = []) =>
    scope === '*' ? [] : scope.filter((name) => !isPrefix(name));
  const [lacking] = [
    ...named(read).filter((name) => !caller.canRead(name)),
    ...named(write).filter(
      (name) => !caller.isAdmin && !caller.givenRights.some((each) => inScope(each.write, name)),
    ),
    ...named(secrets).filter(
      (name) => !caller.isAdmin && !caller.givenRights.some((each) => inScope(each.secrets, name)),
    ),
    ...named(environments).filter((name) => !caller.holds(name)),
  ];
  if (lacking !== undefined)
    throw new StemmaError(
      'forbidden',
      `a token holds no more than your grants give, and they do not give that on ${lacking}`,
    );
}

/** Before the body is read, as the gate does for admins' routes. */
const MANAGING = {
  access: 'own',
  onRequest: async ({ caller }: { caller: Caller }) => void ownerAmongTokens(caller),
} as const;

export function tokenRoutes(app: App, { engine, gate, tokenUses }: Services): void {
  const { keyring } = engine;

  function warningsFor({ read, write, environments }: Partial<TokenRequest> = {}): {
    warnings?: TokenWarning[];
  } {
    const { snapshot } = engine;
    const unknown = [
      // In a new store, tokens come before platforms.
      snapshot.platforms.size > 0 && unknownPlatforms(snapshot, read, write),
      whyUnknown('environment', [environments], [...snapshot.environments.keys()]),
    ].flatMap((message) => (message ? { code: 'matches_nothing', message } : []));
    const warnings = [...warnOfLockOut(), ...unknown];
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

  route(app, 'GET', '/api/-/tokens', {
    access: 'read',
    tags,
    summary: 'List the tokens',
    answers: { 200: ['The names and rights of the tokens, oldest first.', Type.Array(Token)] },
    async handle({ caller }) {
      const tokens = keyring.list(ownerAmongTokens(caller));
      const uses = await tokenUses.all();
      return tokens.map((token) => ({ ...token, lastUsedAt: uses.get(token.id) }));
    },
  });

  route(app, 'POST', '/api/-/tokens', {
    ...MANAGING,
    tags,
    summary: 'Create a token',
    description: "The first one ends open mode for good, and so must be an admin's.",
    querystring: Strict({}),
    body: TokenRequest,
    answers: {
      201: ['The token, which is never shown again.', CreatedToken],
    },
    async handle({ body, caller, log }, reply) {
      requireMayMake(caller, body);
      const created = await keyring.create(
        body,
        gate.isOpen,
        () => requireStillWanted(reply),
        caller.identity.person,
      );
      const warnings = [
        ...((caller.isAdmin && warningsFor(body).warnings) || []),
        ...warningsOfRights('this token', body),
      ];
      log.info({ id: created.id, name: body.name, by: caller.identity.name }, 'token created');
      await noteAccess({ engine }, reply.request, {
        action: 'token.created',
        tokens: [{ id: created.id, name: body.name }],
      });
      return reply
        .code(201)
        .header('cache-control', 'no-store')
        .send({ ...created, ...(warnings.length > 0 && { warnings }) });
    },
  });

  route(app, 'DELETE', '/api/-/tokens/:id', {
    ...MANAGING,
    tags,
    summary: 'Revoke a token',
    params: Type.Object({ id: Type.String() }),
    querystring: Strict({}),
    answers: { 200: ['Revoked.', RevokedToken] },
    errors: [404, 409],
    async handle({ params: { id }, caller, log }, reply) {
      const tokens = keyring.list().filter((token) => token.id === id);
      await keyring.revoke(
        id,
        gate.hasAdminToken,
        () => requireStillWanted(reply),
        ownerAmongTokens(caller),
      );
      log.info({ id, by: caller.identity.name }, 'token revoked');
      await noteAccess({ engine }, reply.request, { action: 'token.revoked', tokens });
      return { ok: true, ...(caller.isAdmin && warningsFor()) };
    },
  });
}
