import { listSome, quote } from '../support/text.js';
import type { AskedRights, Scope } from '../wire/tokens.js';
import { CliError } from './terminal.js';

// What tokens and grants share on the command line.

export interface RightsOptions {
  readonly read?: readonly string[];
  readonly write?: readonly string[];
  readonly secrets?: readonly string[];
  readonly env?: readonly string[];
  readonly defaultEnv?: string;
  readonly overlaysOnly?: boolean;
  readonly planOnly?: boolean;
  readonly admin?: boolean;
}

export function rightsFrom({
  read,
  write,
  secrets,
  env,
  defaultEnv,
  overlaysOnly,
  planOnly,
  admin,
}: RightsOptions): AskedRights {
  return {
    read,
    write,
    secrets,
    environments: env,
    defaultEnvironment: defaultEnv,
    overlaysOnly,
    planOnly,
    admin,
  };
}

export function describeRights({
  admin,
  read,
  write,
  secrets,
  environments,
  overlaysOnly,
  planOnly,
  defaultEnvironment,
}: AskedRights): string {
  const describe = (verb: string, scope: Scope = []) =>
    scope.length > 0 ? [`${verb} ${scope}`] : [];
  return [
    ...(admin
      ? ['admin']
      : [
          ...describe('read', read),
          ...describe(overlaysOnly ? 'write overlays of' : 'write', write),
          ...describe('reveal secrets of', secrets),
        ]),
    ...describe('in', environments),
    ...(planOnly ? ['dry runs only'] : []),
    ...(defaultEnvironment ? [`${defaultEnvironment} by default`] : []),
  ].join('; ');
}

/** The id of the one that has this id or name. The server is left to refuse one that it does not know. */
export function idAmong(
  all: readonly { id: string; name: string }[],
  idOrName: string,
  plural: string,
): string {
  if (all.some(({ id }) => id === idOrName)) return idOrName;
  const named = all.filter(({ name }) => name === idOrName).map(({ id }) => id);
  if (named.length > 1)
    throw new CliError(
      `${named.length} ${plural} are named ${quote(idOrName)}; give one id: ${listSome(named)}`,
    );
  return named[0] ?? idOrName;
}
