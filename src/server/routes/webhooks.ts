import { randomBytes } from 'node:crypto';
import { Type } from 'typebox';
import { invalidRequest, StemmaError } from '../../core/errors.js';
import { checkName } from '../../core/model/names.js';
import { checkScope } from '../../core/model/tokens.js';
import { unknownPlatforms } from '../../core/warnings/unknown-names.js';
import { requireMayBePublic } from '../../registry/outgoing/addresses.js';
import { quote } from '../../support/text.js';
import { webUrl } from '../../support/urls.js';
import { Ok, Strict } from '../../wire/shape.js';
import { SavedWebhook, Webhook, WebhookTerms, WebhookTest } from '../../wire/team.js';
import { type App, route } from '../http/route.js';
import { IdPath } from '../http/route-schemas.js';
import type { Services } from '../services.js';
import { PRIVATE_FLAG, SECRET_PREFIX } from '../webhooks/post-event.js';

const tags = ['Webhooks'];
const MOST_WEBHOOKS = 100;

export function webhookRoutes(app: App, { engine, webhookSender }: Services): void {
  const { webhooks } = engine.store;

  async function list(): Promise<Webhook[]> {
    const head = engine.snapshot.revision;
    return (await webhooks.list()).map(
      ({
        webhook: { secret: _, ...terms },
        isPaused,
        revision,
        pending,
        lastError,
        deliveredAt,
        nextTryAt,
      }) => ({
        ...terms,
        revision: pending > 0 || isPaused ? revision : Math.max(revision, head),
        pending,
        paused: isPaused,
        lastError,
        deliveredAt: deliveredAt ?? undefined,
        nextTryAt: nextTryAt ?? undefined,
      }),
    );
  }

  route(app, 'GET', '/api/-/webhooks', {
    access: 'admin',
    tags,
    summary: 'List the webhooks, and the revision that each has been sent',
    answers: { 200: ['The webhooks, sorted by id.', Type.Array(Webhook)] },
    handle: list,
  });

  route(app, 'PUT', '/api/-/webhooks/:id', {
    access: 'admin',
    tags,
    summary: 'Save a webhook',
    description:
      'It is told of each later revision that concerns it. Saving it again resumes it, and retries at once.',
    params: IdPath,
    querystring: Strict({}),
    body: WebhookTerms,
    answers: { 200: ['Saved.', SavedWebhook], 201: ['Created.', SavedWebhook] },
    async handle(
      { params: { id }, body: { url, platforms, format = 'json' }, caller, log },
      reply,
    ) {
      checkName(id, 'webhook id');
      const parsed = webUrl(url);
      if (!parsed) throw invalidRequest('"url" must be an http:// or https:// URL');
      if (!webhookSender.allowsPrivate) requireMayBePublic(parsed, PRIVATE_FLAG);
      if (platforms?.length === 0)
        throw invalidRequest('"platforms" must name at least one, or be left out');
      if ((await list()).filter((each) => each.id !== id).length >= MOST_WEBHOOKS)
        throw invalidRequest(`a store has at most ${MOST_WEBHOOKS} webhooks`);

      const secret = SECRET_PREFIX + randomBytes(32).toString('base64');
      const isNew = await webhooks.save({
        id,
        url,
        platforms: platforms && checkScope(platforms),
        format,
        secret,
      });
      log.info({ id, by: caller.identity.name }, 'webhook saved');
      webhookSender.wake();
      const saved = (await list()).find((each) => each.id === id);
      const message = unknownPlatforms(engine.snapshot, platforms);
      const warnings = message && [{ code: 'matches_nothing', message }];
      return reply
        .code(isNew ? 201 : 200)
        .header('cache-control', 'no-store')
        .send({ ok: true, ...saved, ...(isNew && { secret }), ...(warnings && { warnings }) });
    },
  });

  route(app, 'POST', '/api/-/webhooks/:id/test', {
    access: 'admin',
    tags,
    summary: 'Send a webhook a test',
    description: 'It is signed as any event is, has the type `test`, and is sent once.',
    params: IdPath,
    querystring: Strict({}),
    answers: { 200: ['Whether the receiver took it.', WebhookTest] },
    errors: [404],
    async handle({ params: { id }, caller }) {
      const found = (await webhooks.list()).find(({ webhook }) => webhook.id === id);
      if (!found) throw new StemmaError('not_found', `there is no webhook ${quote(id)}`);
      const error = await webhookSender.test(found.webhook, caller.actor.name);
      return { delivered: error === undefined, error };
    },
  });

  route(app, 'DELETE', '/api/-/webhooks/:id', {
    access: 'admin',
    tags,
    summary: 'Delete a webhook, with what it has not been sent',
    params: IdPath,
    querystring: Strict({}),
    answers: { 200: ['Deleted.', Ok] },
    errors: [404],
    async handle({ params: { id }, caller, log }) {
      checkName(id, 'webhook id');
      if (!(await webhooks.remove(id)))
        throw new StemmaError('not_found', `there is no webhook ${quote(id)}`);
      log.info({ id, by: caller.identity.name }, 'webhook deleted');
      return { ok: true };
    },
  });
}
