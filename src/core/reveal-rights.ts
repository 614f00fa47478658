import type { PlatformInEnv } from './model/ids.js';
import type { Secret } from './model/secrets.js';
import { mayRead, mayReveal, type Rights } from './model/tokens.js';

/** Which secrets a read may be shown, as a text: reads with the same one get the same answer. Empty for none. */
export type RevealRights = string;

type Item = Pick<Rights, 'admin' | 'secrets' | 'environments'>;

/** Rights never combine, so only those count that also allow the read. */
export function revealRightsOf(
  rights: readonly Rights[],
  platformInEnv: PlatformInEnv,
): RevealRights {
  const items: Item[] = [];
  for (const each of rights) {
    const { admin, secrets, environments } = each;
    if (admin) return '[{"admin":true}]';
    if (secrets?.length && mayRead(each, platformInEnv))
      items.push({ admin, secrets, environments });
  }
  return items.length > 0 ? JSON.stringify(items) : '';
}

/** Those of the secrets that have a value, and that the rights reveal. */
export function revealedBy(rights: RevealRights, secrets: Iterable<Secret>): Secret[] {
  const items: Item[] = JSON.parse(rights || '[]');
  return [...secrets].filter(
    (secret) => secret.sealed !== undefined && items.some((item) => mayReveal(item, secret)),
  );
}
