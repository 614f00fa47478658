import { listWith } from '../../support/text.js';
import type { AskedRights, Scope } from '../../wire/tokens.js';

/** What follows "may", as in `read core, in the base and in prod`. */
export function describeRights(rights: AskedRights): string {
  const {
    admin,
    read = [],
    write = [],
    environments = [],
    overlaysOnly,
    planOnly,
    secrets = [],
    defaultEnvironment,
  } = rights;
  if (admin) return 'do everything, as an admin';
  const platforms = (scope: Scope) => nameAll(scope, 'every platform');
  const places = nameAll(environments, 'every environment');
  const everywhere = places ? `in the base and in ${places}` : 'in the base alone';
  const readable = platforms([read, write].flat());
  if (!readable) return 'do nothing';
  const byDefault = defaultEnvironment ? ` (${defaultEnvironment} by default)` : '';
  const revealing =
    secrets.length > 0 && !planOnly ? `, reveal the secrets of ${platforms(secrets)}` : '';
  const reading = `read ${readable} ${everywhere}${byDefault}${revealing}`;
  if (write.length === 0) return `${reading}, and change nothing`;
  const where = overlaysOnly ? `only in ${places || 'no environment'}` : everywhere;
  if (planOnly) return `${reading}, and try changes to ${platforms(write)} ${where}, but save none`;
  const reach = overlaysOnly
    ? ''
    : '; a change of the base reaches every environment, production too';
  return `${reading}, and change or delete ${platforms(write)} ${where}${reach}`;
}

function nameAll(scope: Scope, all: string): string {
  return [scope].flat().includes('*') ? all : listWith('and', [...new Set(scope)]);
}
