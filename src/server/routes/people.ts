import { Type } from 'typebox';
import { grant } from '../../core/kinds/grant.js';
import { grantsFor } from '../../core/model/claims.js';
import { mapTask, sortTask } from '../../support/collections.js';
import { runInSlices } from '../../support/task.js';
import { Ok, Strict } from '../../wire/shape.js';
import { AccessEntry, PersonListing } from '../../wire/team.js';
import { requireStillWanted } from '../commit-as-caller.js';
import { type App, route } from '../http/route.js';
import { noteAccess } from '../note-access.js';
import type { Services } from '../services.js';

const tags = ['People'];

export function peopleRoutes(app: App, { engine }: Services): void {
  const { keyring } = engine;

  route(app, 'GET', '/api/-/people', {
    access: 'admin',
    tags,
    summary: 'List the people who have a session or a token',
    answers: { 200: ['By name.', Type.Array(PersonListing)] },
    async handle() {
      const grants = grant.list(engine.snapshot);
      const people = await runInSlices(
        mapTask(keyring.people(), ({ person: { claims, ...person }, held }) => {
          const sessions = held.filter(({ sessionOf }) => sessionOf).length;
          return {
            ...person,
            grants: grantsFor(grants, claims).map(([id]) => id),
            sessions,
            tokens: held.length - sessions,
          };
        }),
      );
      return runInSlices(sortTask(people, ({ name }) => name));
    },
  });

  route(app, 'GET', '/api/-/access-log', {
    access: 'admin',
    tags,
    summary: 'List who made and revoked tokens, and who revoked people',
    answers: { 200: ['The last 1,000, newest first.', Type.Array(AccessEntry)] },
    handle: () => engine.store.accessLog.entries(),
  });

  route(app, 'DELETE', '/api/-/people/:id', {
    access: 'admin',
    tags,
    summary: "End all of a person's sessions and tokens",
    description: 'They can sign in again for as long as the provider lets them.',
    params: Type.Object({ id: Type.String() }),
    querystring: Strict({}),
    answers: { 200: ['Ended.', Ok] },
    errors: [404],
    async handle({ params: { id }, caller, log }, reply) {
      const tokens = keyring.list(id);
      const person = [...keyring.people()].find((each) => each.person.id === id)?.person.name ?? id;
      await keyring.revokePerson(id, () => requireStillWanted(reply));
      log.info({ id, by: caller.identity.name }, 'person revoked');
      await noteAccess({ engine }, reply.request, { action: 'person.revoked', person, tokens });
      return { ok: true };
    },
  });
}
