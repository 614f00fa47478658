import { Type } from 'typebox';
import { StemmaError } from '../../core/errors.js';
import { grant } from '../../core/kinds/grant.js';
import { grantsFor, shownClaims } from '../../core/model/claims.js';
import type { Known } from '../../registry/access/keyring.js';
import { mapTask, sortTask } from '../../support/collections.js';
import { runInSlices } from '../../support/task.js';
import { quote } from '../../support/text.js';
import { Ok, Strict } from '../../wire/shape.js';
import { AccessEntry, PersonDetails, PersonListing } from '../../wire/team.js';
import { requireStillWanted } from '../commit-as-caller.js';
import { type App, route } from '../http/route.js';
import { noteAccess } from '../note-access.js';
import type { Services } from '../services.js';

const tags = ['People'];

export function peopleRoutes(app: App, { engine }: Services): void {
  const { keyring } = engine;
  const params = Type.Object({ id: Type.String() });
  const find = (id: string) => [...keyring.people()].find(({ person }) => person.id === id);

  function listingOf({ person: { claims, ...person }, held }: Known): PersonListing {
    const sessions = held.filter(({ sessionOf }) => sessionOf).length;
    const grants = grantsFor(grant.list(engine.snapshot), claims).map(([id]) => id);
    return { ...person, grants, sessions, tokens: held.length - sessions };
  }

  route(app, 'GET', '/api/-/people', {
    access: 'admin',
    tags,
    summary: 'List the people who have a session or a token',
    answers: { 200: ['The people, sorted by name.', Type.Array(PersonListing)] },
    async handle() {
      const people = await runInSlices(mapTask(keyring.people(), listingOf));
      return runInSlices(sortTask(people, ({ name }) => name));
    },
  });

  route(app, 'GET', '/api/-/people/:id', {
    access: 'admin',
    tags,
    summary: 'Show a person, with the claims that their provider sent',
    params,
    answers: { 200: ['The person.', PersonDetails] },
    errors: [404],
    async handle({ params: { id } }) {
      const found = find(id);
      if (!found)
        throw new StemmaError(
          'not_found',
          `nobody with the id ${quote(id)} has a session or a token`,
        );
      return { ...listingOf(found), ...shownClaims(found.person) };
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
    params,
    querystring: Strict({}),
    answers: { 200: ['Ended.', Ok] },
    errors: [404],
    async handle({ params: { id }, caller, log }, reply) {
      const tokens = keyring.list(id);
      const person = find(id)?.person.name ?? id;
      await keyring.revokePerson(id, () => requireStillWanted(reply));
      log.info({ id, by: caller.identity.name }, 'person revoked');
      await noteAccess({ engine }, reply.request, { action: 'person.revoked', person, tokens });
      return { ok: true };
    },
  });
}
