import type { Api } from '../../client/api.js';
import { count } from '../../support/text.js';
import type { RemoteOptions } from '../options.js';
import { printData } from '../output/report.js';
import { apiFor } from '../remote.js';
import { idAmong } from '../rights.js';
import { tell } from '../terminal.js';

export async function listPeople(options: RemoteOptions): Promise<void> {
  const people = await apiFor(options).people();
  printData(people, options, () =>
    people.map(({ id, name, grants, sessions, tokens, lacksGroups }) => [
      id,
      name,
      grants.join(', ') || 'no grant',
      `${count(sessions, 'session')}, ${count(tokens, 'token')}`,
      lacksGroups ? 'the provider left out their groups' : '',
    ]),
  );
}

export async function showPerson(idOrName: string, options: RemoteOptions): Promise<void> {
  const api = apiFor(options);
  const person = await api.person(await idOf(api, idOrName));
  printData(person, options, () =>
    Object.entries(person.claims).map(([name, value]) => [name, JSON.stringify(value)]),
  );
  const { name, grants, claimsHint } = person;
  tell(`${name} has ${grants.length > 0 ? `the grants ${grants.join(', ')}` : 'no grant'}.`);
  if (claimsHint) tell(claimsHint);
}

export async function revokePerson(idOrName: string, options: RemoteOptions): Promise<void> {
  const api = apiFor(options);
  printData(await api.revokePerson(await idOf(api, idOrName)), options, () => []);
  tell(
    `Ended the sessions and tokens of ${idOrName}. Remove them at the provider too, or they can sign in again.`,
  );
}

async function idOf(api: Api, idOrName: string): Promise<string> {
  const people = (await api.people()).map(({ id, name }) => ({ id, name: name.toLowerCase() }));
  return idAmong(people, idOrName.toLowerCase(), 'people');
}
