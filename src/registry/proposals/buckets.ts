import type { Audience } from '../../core/proposals/stages.js';
import { BUCKETS } from '../../wire/names.js';
import { bucketOf, publicBucketOf } from '../views/for-reader.js';

export function isCovered(
  { buckets, readers, hasNameless }: Audience,
  seed: string,
  reader: string | undefined,
  publicBucket?: number,
): boolean {
  if (reader === undefined) {
    if (hasNameless || publicBucket === undefined) return hasNameless;
    return publicBucketOf(seed, publicBucket) < buckets;
  }
  return buckets === BUCKETS || readers.has(reader) || bucketOf(seed, reader) < buckets;
}
