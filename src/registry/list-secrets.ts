import type { Document } from '../core/model/document.js';
import { formatPlatformInEnv } from '../core/model/names.js';
import { maskOf, type Secret, secretKey } from '../core/model/secrets.js';
import { entryOf, publishedIds, type Snapshot } from '../core/model/snapshot.js';
import type { Viewer } from '../core/visibility.js';
import { groupBy, sortBy } from '../support/collections.js';
import type { SecretListing } from '../wire/secrets.js';
import type { Timeline } from './history/read-past.js';
import type { Reveals } from './readers/reveals.js';

export interface SecretLister extends Pick<Viewer, 'canRead'> {
  /** Whether to list the values of a platform, or those for one environment. */
  canWrite(platformInEnv: string): boolean;
}

/** By platform and name, with the plain value first. */
export async function listSecrets(
  { snapshot, store }: Timeline,
  reveals: Reveals,
  lister: SecretLister,
  platform?: string,
): Promise<SecretListing[]> {
  const all = [...snapshot.secrets.values()]
    .flatMap((there) =>
      platform === undefined
        ? [...there.values()]
        : [there.get(platform) ?? new Map<string, Secret>()],
    )
    .flatMap((own) => [...own.values()])
    .filter((secret) => lister.canWrite(formatPlatformInEnv(secret.platform, secret.environment)));
  const keys = all.map(secretKey);
  const revisions = await store.records.lastWrites('secret', keys, snapshot.revision);
  const headers = new Map(
    (await store.log.headers([...new Set(revisions.values())])).map((each) => [
      each.revision,
      each,
    ]),
  );
  const shown = groupBy(await reveals.of(keys), ({ secret }) => secret);
  const named = new Map<string, Set<string>>();

  return sortBy(all, (each) => `${each.platform} ${each.name} ${each.environment ?? ''}`).map(
    (secret) => {
      const { platform: owner, environment, name } = secret;
      const key = secretKey(secret);
      const { revision = 0, time = '', author = null } = headers.get(revisions.get(key) ?? 0) ?? {};
      const names = named.get(owner) ?? namedBy(snapshot, owner, lister);
      named.set(owner, names);
      return {
        platform: owner,
        ...(environment && { environment }),
        name,
        mask: maskOf(secret),
        revision,
        time,
        author,
        used: names.has(name),
        revealedBy: (shown.get(key) ?? []).map((each) => ({
          name: each.name,
          at: new Date(each.time).toISOString(),
        })),
      };
    },
  );
}

/** The secrets that a platform's documents and overlays name. */
function namedBy(snapshot: Snapshot, platform: string, { canRead }: SecretLister): Set<string> {
  const documents: Document[] = publishedIds(snapshot, platform).map(
    (id) => entryOf(snapshot, id).document,
  );
  for (const { name, overlays } of snapshot.environments.values()) {
    const overlay = overlays.get(platform);
    if (overlay && canRead(formatPlatformInEnv(platform, name))) documents.push(overlay.saved);
  }
  return new Set(documents.flatMap(({ secrets }) => secrets.map(({ name }) => name)));
}
