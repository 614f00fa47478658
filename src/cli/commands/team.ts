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

export async function revokePerson(idOrName: string, options: RemoteOptions): Promise<void> {
  const api = apiFor(options);
  const people = (await api.people()).map(({ id, name }) => ({ id, name: name.toLowerCase() }));
  const id = idAmong(people, idOrName.toLowerCase(), 'people');
  printData(await api.revokePerson(id), options, () => []);
  tell(
    `Ended the sessions and tokens of ${idOrName}. Remove them at the provider too, or they can sign in again.`,
  );
}
