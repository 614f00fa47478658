// Which cases of an output a reader gets. The core has no hash of its own, so buckets are worked out here.

import { hash } from 'node:crypto';
import { VERSION } from '../../core/conditions/context.js';
import { versionOf } from '../../core/model/names.js';
import type { Entry } from '../../core/output/entry.js';
import { type Located, type ReadTarget, requirePlatform } from '../../core/read.js';
import { BUCKETS, PUBLIC_BUCKETS } from '../../wire/names.js';

const BUCKETS_PER_PUBLIC_BUCKET = BUCKETS / PUBLIC_BUCKETS;

export function bucketOf(seed: string, reader: string): number {
  return Number.parseInt(hash('sha256', `${seed}.${reader}`).slice(0, 8), 16) % BUCKETS;
}

/** The last of the buckets that a public one stands for. */
export function publicBucketOf(seed: string, drawn: number): number {
  // With the offset, it is not always the same apps that go first.
  const place = (drawn + bucketOf(seed, '')) % PUBLIC_BUCKETS;
  return (place + 1) * BUCKETS_PER_PUBLIC_BUCKET - 1;
}

export function bucketsOf({
  reader,
  bucket,
}: Pick<ReadTarget, 'reader' | 'bucket'>): ((seed: string) => number) | undefined {
  if (reader !== undefined) return (seed) => bucketOf(seed, reader);
  return bucket === undefined ? undefined : (seed) => publicBucketOf(seed, bucket);
}

/** The entry that a target has located, as the reader of that target gets it. */
export function entryFor(
  { snapshot, entry }: Pick<Located, 'snapshot' | 'entry'>,
  target: ReadTarget,
): Entry {
  if (!entry.hasCases) return entry;
  const { platform, selector, match, reader, context } = target;
  const claimed = context?.[VERSION];
  const own = match === 'floor' ? selector : versionOf(entry.id);
  // Every reader has a version, which contracts rely on. A malformed one counts as not given.
  const isValid = claimed && requirePlatform(snapshot, platform).scheme.findAppVersion(claimed);
  const version = isValid ? claimed : own;
  return entry.for({ version, reader, attributes: context, bucketAt: bucketsOf(target) });
}

export function forReader(located: Located, target: ReadTarget): Located {
  return { ...located, entry: entryFor(located, target) };
}
