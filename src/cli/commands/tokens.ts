import { loneEnvironment } from '../../core/model/tokens.js';
import type { RemoteOptions } from '../options.js';
import { printData } from '../output/report.js';
import { apiFor } from '../remote.js';
import { describeRights, idAmong, type RightsOptions, rightsFrom } from '../rights.js';
import { printWarnings, tell } from '../terminal.js';

interface CreateOptions extends RemoteOptions, RightsOptions {
  readonly expires?: string;
}

export async function create(name: string, options: CreateOptions): Promise<void> {
  const { write, admin, env = [] } = options;
  const created = await apiFor(options).createToken({
    name,
    ...rightsFrom(options),
    defaultEnvironment: options.defaultEnv ?? loneEnvironment(env, { admin, write }),
    expiresAt: options.expires,
  });
  printData(created, options, () => [[created.token]]);
  tell(`Created token ${created.id}. It will not be shown again.`);
  printWarnings(created.warnings);
}

export async function list(options: RemoteOptions): Promise<void> {
  const tokens = await apiFor(options).tokens();
  printData(tokens, options, () =>
    tokens.map(({ id, name, person, expiresAt, createdAt, lastUsedAt, ...rights }) => [
      id,
      person ? `${name} (${person.name})` : name,
      describeRights(rights),
      expiresAt ? `until ${expiresAt}` : '',
      `made ${createdAt.slice(0, 10)}${lastUsedAt ? `, last used ${lastUsedAt}` : ''}`,
    ]),
  );
}

export async function revoke(idOrName: string, options: RemoteOptions): Promise<void> {
  const api = apiFor(options);
  const id = idAmong(await api.tokens(), idOrName, 'tokens');
  const revoked = await api.revokeToken(id);
  printData(revoked, options, () => []);
  tell(`Revoked token ${id}.`);
  printWarnings(revoked.warnings);
}
