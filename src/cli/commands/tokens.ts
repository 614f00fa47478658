import type { Scope } from '../../core/model/tokens.js';
import type { RemoteOptions } from '../options.js';
import { printData } from '../output/report.js';
import { apiFor } from '../remote.js';
import { tell } from '../terminal.js';

interface CreateOptions extends RemoteOptions {
  readonly read?: readonly string[];
  readonly write?: readonly string[];
  readonly admin?: boolean;
  readonly expires?: string;
}

export async function create(name: string, options: CreateOptions): Promise<void> {
  const [read, write] = [options.read, options.write].map((lists) =>
    lists?.flatMap((each) => each.split(',')).map((platform) => platform.trim()),
  );
  const created = await apiFor(options).createToken({
    name,
    read,
    write,
    admin: options.admin,
    expiresAt: options.expires,
  });
  printData(created, options, () => [[created.token]]);
  tell(`Created token ${created.id}. Its secret will not be shown again.`);
}

export async function list(options: RemoteOptions): Promise<void> {
  const tokens = await apiFor(options).tokens();
  const describe = (verb: string, scope: Scope) => (scope.length > 0 ? [`${verb} ${scope}`] : []);
  printData(tokens, options, () =>
    tokens.map(({ id, name, admin, read, write, expiresAt }) => [
      id,
      name,
      admin ? 'admin' : [...describe('read', read), ...describe('write', write)].join('; '),
      expiresAt ? `until ${expiresAt}` : '',
    ]),
  );
}

export async function revoke(id: string, options: RemoteOptions): Promise<void> {
  printData(await apiFor(options).revokeToken(id), options, () => []);
  tell(`Revoked token ${id}.`);
}
