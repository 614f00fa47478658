import type { IncomingMessage } from 'node:http';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { invalidRequest, StemmaError } from '../../core/errors.js';
import { grant } from '../../core/kinds/grant.js';
import { grantsFor } from '../../core/model/claims.js';
import { hashOf, newSecret } from '../../registry/access/keyring.js';
import { sessionCookie } from '../access/cookies.js';
import { statusOf } from '../http/errors.js';
import { type App, route } from '../http/route.js';
import type { Services } from '../services.js';
import { sendPage } from '../sign-on/pages.js';
import type { Attempt } from '../sign-on/provider.js';

const ATTEMPT_SECONDS = 600;
const PUBLIC = { access: 'public', hide: true, exposeHeadRoute: false } as const;

export function signOnRoutes(app: App, { engine, gate, provider }: Services): void {
  if (!provider) return;
  const { root } = provider;
  const isTls = root.protocol === 'https:';

  /**
   * The attempt is kept in the browser, so any server can take the callback. That comes from another
   * site, so the cookie is Lax. Each has a name of its own, so that two tabs can sign in at once.
   */
  function attemptCookie(state: string, value: string, seconds: number): string {
    return `${cookieName(state)}=${value}; Path=${root.pathname}auth/callback; Max-Age=${seconds}; HttpOnly; SameSite=Lax${isTls ? '; Secure' : ''}`;
  }

  /** Only one of our own pages, whatever was asked for. */
  function destination(next: unknown): URL {
    const url =
      typeof next === 'string' && next.startsWith('/ui/') && next.length < 2000
        ? new URL(`.${next}`, root)
        : root;
    return url.href.startsWith(`${root.href}ui/`) ? url : root;
  }

  function errorHandler(error: Error, { log }: FastifyRequest, reply: FastifyReply): void {
    const isKnown = error instanceof StemmaError;
    log.warn({ reason: error.message }, 'a sign-in failed');
    const text = isKnown
      ? `${error.message.replace(/^./, (first) => first.toUpperCase())}.`
      : "See the server's log.";
    sendPage(reply.code(isKnown ? statusOf(error) : 500), {
      title: 'You are not signed in',
      text,
      link: ['Try again', new URL('auth/login', root)],
    });
  }

  route(app, 'GET', '/auth/login', {
    ...PUBLIC,
    errorHandler,
    async handle({ query }, reply) {
      const { url, attempt } = await provider.begin(Object(query).choose !== undefined);
      const kept = Buffer.from(
        JSON.stringify({
          ...attempt,
          next: destination(Object(query).next).href.slice(root.href.length - 1),
        }),
      );
      return reply
        .headers({
          'set-cookie': attemptCookie(attempt.state, kept.toString('base64url'), ATTEMPT_SECONDS),
          'cache-control': 'no-store',
        })
        .redirect(url.href);
    },
  });

  route(app, 'GET', '/auth/callback', {
    ...PUBLIC,
    errorHandler,
    async handle({ raw, url, query, log }, reply) {
      const attempt = attemptIn(raw, String(Object(query).state));
      if (!attempt)
        throw invalidRequest(
          `this sign-in took too long, or was not begun in this browser at ${root.href}`,
        );
      reply.header('set-cookie', attemptCookie(attempt.state, '', 0));

      const countFailure = gate.limits.allowAttempt(raw);
      const person = await provider
        .finish(url.slice(url.indexOf('?')), attempt)
        .catch((error: unknown) => {
          countFailure();
          throw error;
        });
      const secret = newSecret();
      const expiresAt = await engine.keyring.signIn(person, hashOf(secret));
      log.info({ person: person.id, name: person.name }, 'signed in');
      if (person.lacksGroups)
        log.warn(
          { person: person.id },
          'the provider left out the groups of this person, as there are too many',
        );

      // A page and not a redirect: a browser that is still on its way from another site would not send a Strict cookie.
      reply.header('set-cookie', sessionCookie(raw, root.pathname, secret, expiresAt, isTls));
      const isGranted = grantsFor(grant.list(engine.snapshot), person.claims).length > 0;
      const text = isGranted
        ? `Welcome, ${person.name}.`
        : `${person.name} has no grant here. Ask ${provider.contact} for one.`;
      return sendPage(reply, {
        title: 'Signed in',
        text,
        link: ['Go on', destination(attempt.next)],
        movesOn: true,
      });
    },
  });
}

function cookieName(state: string): string {
  return `stemma_login_${state.replace(/\W/g, '').slice(0, 12)}`;
}

function attemptIn(
  { headers: { cookie = '' } }: IncomingMessage,
  state: string,
): (Attempt & { next: unknown }) | undefined {
  const text = new RegExp(`(?:^|;)\\s*${cookieName(state)}=([\\w-]+)`).exec(cookie)?.[1];
  try {
    const attempt = JSON.parse(Buffer.from(text ?? '', 'base64url').toString());
    return attempt.state === state &&
      [attempt.nonce, attempt.verifier].every((each) => typeof each === 'string')
      ? attempt
      : undefined;
  } catch {
    return undefined;
  }
}
