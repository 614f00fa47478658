import type { FastifyReply } from 'fastify';
import { StemmaError } from '../../core/errors.js';
import { shownClaims } from '../../core/model/claims.js';
import { Ok, Strict } from '../../wire/shape.js';
import { Session } from '../../wire/tokens.js';
import type { Caller } from '../access/caller.js';
import { cookiePathFor, sessionCookie } from '../access/cookies.js';
import { SMALL_BODY_BYTES } from '../http/body-memory.js';
import { type App, route } from '../http/route.js';
import type { Services } from '../services.js';

const tags = ['Tokens'];

export function sessionRoutes(app: App, { gate, provider }: Services): void {
  function describe(caller: Caller | undefined, reply: FastifyReply): Session {
    reply.header('cache-control', 'no-store');
    const signOn = provider && { contact: provider.contact };
    if (!caller) return { open: false, caller: null, signOn };

    const { identity, actor, grants, givenRights } = caller;
    const { expiresAt, defaultEnvironment, person } = identity;
    const [first = { admin: false, read: [], write: [] }] = givenRights;
    const granted = grants && {
      rights: givenRights,
      grants,
      person: person && { id: person.id, name: person.name },
      lacksGroups: person?.lacksGroups,
      ...(person && shownClaims(person)),
    };
    return {
      open: gate.isOpen,
      caller: {
        name: actor.name,
        ...first,
        admin: caller.isAdmin,
        expiresAt,
        defaultEnvironment,
        ...granted,
      },
      signOn,
    };
  }

  route(app, 'GET', '/api/-/session', {
    access: 'public',
    tags,
    summary: 'See who you are to this server',
    answers: { 200: ['`caller` is `null` without valid credentials.', Session] },
    async handle({ raw }, reply) {
      try {
        return describe(gate.whoIs(raw), reply);
      } catch (error) {
        if (error instanceof StemmaError && error.code === 'unauthorized')
          return describe(undefined, reply);
        throw error;
      }
    },
  });

  route(app, 'POST', '/api/-/session', {
    access: 'own',
    bodyLimit: SMALL_BODY_BYTES,
    tags,
    summary: 'Exchange a token for a session cookie',
    description: 'The session ends with the token, or after a week.',
    querystring: Strict({}),
    answers: { 200: ['Signed in.', Session] },
    async handle({ raw, caller }, reply) {
      if (gate.isOpen) return describe(caller, reply);
      const path = cookiePathFor(raw);
      const { secret, expiresAt } = await gate.authenticator.startSession(raw, caller);
      reply.header('set-cookie', sessionCookie(raw, path, secret, expiresAt));
      return describe(caller, reply);
    },
  });

  route(app, 'DELETE', '/api/-/session', {
    access: 'self',
    bodyLimit: SMALL_BODY_BYTES,
    tags,
    summary: 'Sign out',
    querystring: Strict({}),
    answers: { 200: ['Signed out.', Ok] },
    async handle({ raw }, reply) {
      const path = cookiePathFor(raw);
      await gate.authenticator.endSession(raw);
      return reply
        .header('set-cookie', sessionCookie(raw, path, '', new Date(0).toISOString()))
        .send({ ok: true });
    },
  });
}
