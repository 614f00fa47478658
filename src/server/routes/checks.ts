import { Type } from 'typebox';
import { Checks } from '../../registry/checks/checks.js';
import { CheckAnswer, CheckListing, CheckTerms } from '../../wire/checks.js';
import { Ok, Strict } from '../../wire/shape.js';
import { type App, route } from '../http/route.js';
import { IdPath } from '../http/route-schemas.js';
import type { Services } from '../services.js';

const tags = ['Checks'];
const ONE = { access: 'admin', tags, params: IdPath, querystring: Strict({}) } as const;
const Saved = Type.Object({ ...Ok.properties, ...CheckListing.properties });

export function checkRoutes(app: App, { engine, checksAllowPrivate }: Services): void {
  const checks = new Checks(engine);

  route(app, 'GET', '/api/-/checks', {
    access: 'read',
    tags,
    summary: 'List the checks',
    description:
      'Whoever may write gets only the ids. An admin gets everything but the values of the headers.',
    answers: { 200: ['The checks, sorted by id.', Type.Array(CheckListing)] },
    async handle({ caller }) {
      caller.inDryRun().requireWriteOfSomething();
      return (await checks.list()).map((check) => (caller.isAdmin ? check : { id: check.id }));
    },
  });

  route(app, 'PUT', '/api/-/checks/:id', {
    ...ONE,
    summary: 'Save a check',
    description: 'A stage or a policy can then name it in its proof. It makes no revision.',
    body: CheckTerms,
    answers: { 200: ['Saved.', Saved], 201: ['Created.', Saved] },
    async handle({ params: { id }, body, caller, log }, reply) {
      const { isNew, saved } = await checks.put(id, body, checksAllowPrivate);
      log.info({ id, by: caller.identity.name }, 'check saved');
      return reply.code(isNew ? 201 : 200).send({ ok: true, ...saved });
    },
  });

  route(app, 'POST', '/api/-/checks/:id/try', {
    ...ONE,
    summary: 'Run a check now',
    answers: { 200: ['The result, which does not affect any rollout.', CheckAnswer] },
    errors: [404],
    handle: ({ params }) => checks.try(params.id, checksAllowPrivate),
  });

  route(app, 'DELETE', '/api/-/checks/:id', {
    ...ONE,
    summary: 'Delete a check, unless a policy or a proposal under way names it',
    answers: { 200: ['Deleted.', Ok] },
    errors: [404, 409],
    async handle({ params: { id }, caller, log }) {
      await checks.delete(id);
      log.info({ id, by: caller.identity.name }, 'check deleted');
      return { ok: true };
    },
  });
}
