import { hash } from 'node:crypto';
import { type Audience, BUCKETS } from '../../core/proposals/stages.js';

export function bucketOf(seed: string, reader: string): number {
  return Number.parseInt(hash('sha256', `${seed}.${reader}`).slice(0, 8), 16) % BUCKETS;
}

export function isCovered(
  { buckets, readers, hasNameless }: Audience,
  seed: string,
  reader: string | undefined,
): boolean {
  if (reader === undefined) return hasNameless;
  return buckets === BUCKETS || readers.has(reader) || bucketOf(seed, reader) < buckets;
}
