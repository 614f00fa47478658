import { loneEnvironment } from '../../core/model/tokens.js';
import { listSome, quote } from '../../support/text.js';
import type { Scope } from '../../wire/tokens.js';
import type { RemoteOptions } from '../options.js';
import { printData } from '../output/report.js';
import { apiFor } from '../remote.js';
import { CliError, printWarnings, tell } from '../terminal.js';

interface CreateOptions extends RemoteOptions {
  readonly read?: readonly string[];
  readonly write?: readonly string[];
  readonly env?: readonly string[];
  readonly defaultEnv?: string;
  readonly overlaysOnly?: boolean;
  readonly admin?: boolean;
  readonly expires?: string;
}

export async function create(name: string, options: CreateOptions): Promise<void> {
  const { read, write, env = [], overlaysOnly } = options;
  const created = await apiFor(options).createToken({
    name,
    read,
    write,
    environments: options.env,
    defaultEnvironment: options.defaultEnv ?? loneEnvironment(env, { admin: options.admin, write }),
    overlaysOnly,
    admin: options.admin,
    expiresAt: options.expires,
  });
  printData(created, options, () => [[created.token]]);
  tell(`Created token ${created.id}. Its secret will not be shown again.`);
  printWarnings(created.warnings);
}

export async function list(options: RemoteOptions): Promise<void> {
  const tokens = await apiFor(options).tokens();
  const describe = (verb: string, scope: Scope = []) =>
    scope.length > 0 ? [`${verb} ${scope}`] : [];
  printData(tokens, options, () =>
    tokens.map(({ id, name, admin, read, write, expiresAt, ...more }) => [
      id,
      name,
      [
        ...(admin
          ? ['admin']
          : [
              ...describe('read', read),
              ...describe(more.overlaysOnly ? 'write overlays of' : 'write', write),
            ]),
        ...describe('in', more.environments),
        ...(more.defaultEnvironment ? [`${more.defaultEnvironment} by default`] : []),
      ].join('; '),
      expiresAt ? `until ${expiresAt}` : '',
    ]),
  );
}

export async function revoke(idOrName: string, options: RemoteOptions): Promise<void> {
  const api = apiFor(options);
  const tokens = await api.tokens();
  const isId = tokens.some(({ id }) => id === idOrName);
  const named = isId ? [] : tokens.filter(({ name }) => name === idOrName).map(({ id }) => id);
  if (named.length > 1) {
    throw new CliError(
      `${named.length} tokens are named ${quote(idOrName)}; give one id: ${listSome(named)}`,
    );
  }
  const [id = idOrName] = named;
  const revoked = await api.revokeToken(id);
  printData(revoked, options, () => []);
  tell(`Revoked token ${id}.`);
  printWarnings(revoked.warnings);
}
