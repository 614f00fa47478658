import { hash } from 'node:crypto';
import { type Audience, BUCKETS } from '../../core/proposals/stages.js';
import { PUBLIC_BUCKETS } from '../../wire/names.js';

export function bucketOf(seed: string, reader: string): number {
  return Number.parseInt(hash('sha256', `${seed}.${reader}`).slice(0, 8), 16) % BUCKETS;
}

export function isCovered(
  { buckets, readers, hasNameless }: Audience,
  seed: string,
  reader: string | undefined,
  publicBucket?: number,
): boolean {
  if (reader === undefined) {
    if (hasNameless || publicBucket === undefined) return hasNameless;
    // With the offset, it is not always the same apps that go first.
    const place = (publicBucket + bucketOf(seed, '')) % PUBLIC_BUCKETS;
    return place < Math.floor(buckets / (BUCKETS / PUBLIC_BUCKETS));
  }
  return buckets === BUCKETS || readers.has(reader) || bucketOf(seed, reader) < buckets;
}
