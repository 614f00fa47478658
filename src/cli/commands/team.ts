import type { Grant } from '../../core/kinds/grant.js';
import { count, quote } from '../../support/text.js';
import type { RemoteOptions, WriteOptions } from '../options.js';
import { printCommit, printData } from '../output/report.js';
import { apiFor } from '../remote.js';
import { describeRights, idAmong, type RightsOptions, rightsFrom } from '../rights.js';
import { CliError, tell } from '../terminal.js';

interface GrantOptions extends WriteOptions, RightsOptions, Pick<Grant, 'issuer' | 'audience'> {
  readonly claim?: readonly string[];
  readonly everyone?: boolean;
}

export async function putGrant(id: string, options: GrantOptions): Promise<void> {
  const { claim = [], everyone, issuer, audience } = options;
  if (claim.length === 0 && !everyone)
    throw new CliError('give --claim NAME=VALUE, or --everyone for all who can sign on');
  const claims = new Map<string, string>();
  for (const text of claim) {
    const [, name, value = ''] = /^([^=]+)=(.*)$/s.exec(text) ?? [];
    if (!name) throw new CliError(`${quote(text)} is not NAME=VALUE, such as groups=mobile`);
    if (claims.has(name))
      throw new CliError(`${quote(name)} is given twice; for "this or that", make two grants`);
    if (/^[^=]+,/.test(value) && !value.includes('='))
      tell(`Note that ${quote(value)} is one value; for "this or that", make two grants.`);
    claims.set(name, value);
  }
  const api = apiFor(options);
  const terms = { claims: Object.fromEntries(claims), issuer, audience, ...rightsFrom(options) };
  await printCommit(api, await api.setRecord('grant', id, terms, options), options);
}

export async function deleteGrant(id: string, options: WriteOptions): Promise<void> {
  const api = apiFor(options);
  await printCommit(api, await api.setRecord('grant', id, undefined, options), options);
}

export async function listGrants(options: RemoteOptions): Promise<void> {
  const grants = await apiFor(options).records('grant');
  printData(grants, options, () =>
    grants.map(({ id, claims, issuer, audience, ...rights }) => [
      id,
      Object.entries(claims)
        .map((pair) => pair.join('='))
        .join(' ') || 'everyone',
      describeRights(rights),
      issuer ? `JWTs of ${issuer} for ${audience}` : '',
    ]),
  );
}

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
