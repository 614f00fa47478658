import { isPauseDue, type Task } from '../../support/task.js';
import { secretOfValue } from '../kinds/secret.js';
import type { PlatformInEnv } from '../model/ids.js';
import { formatPlatformInEnv } from '../model/names.js';
import { type Secrets, splitSecretKey } from '../model/secrets.js';
import { publishedIds, type Snapshot } from '../model/snapshot.js';
import type { Write } from '../model/writes.js';
import { requirePlatform } from '../read.js';
import type { Listings } from './listings.js';

export interface SavedSecrets {
  readonly all: Secrets;
  /** The versions of the platforms whose plain values are written. Whatever uses one of those inherits from these. */
  readonly plainIds: readonly string[];
  /** The platforms, each in an environment, whose values for that are written. */
  readonly overlaid: readonly PlatformInEnv[];
}

export function* updateSecrets(
  before: Snapshot,
  listings: Listings,
  writes: readonly Write[],
): Task<SavedSecrets> {
  let all = before.secrets;
  const plain = new Set<string>();
  const overlaid = new Set<PlatformInEnv>();
  for (const { kind, key, value } of writes) {
    if (kind !== 'secret') continue;
    const { platform, environment, name } = splitSecretKey(key);
    const where = environment ?? '';
    const secret = secretOfValue(key, value);
    if (secret) requirePlatform(listings, platform);
    all = secret
      ? all.setIn([where, platform, name], secret)
      : all.deleteIn([where, platform, name]);
    if (all.get(where)?.get(platform)?.size === 0) all = all.deleteIn([where, platform]);
    if (all.get(where)?.size === 0) all = all.delete(where);
    if (environment === undefined) plain.add(platform);
    else overlaid.add(formatPlatformInEnv(platform, environment));
    if (isPauseDue()) yield;
  }
  return {
    all,
    plainIds: [...plain].flatMap((platform) => publishedIds(listings, platform)),
    overlaid: [...overlaid],
  };
}
