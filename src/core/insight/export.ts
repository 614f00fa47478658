import type { JsonObject } from '../../json/value.js';
import { formatId } from '../model/names.js';
import type { Platform } from '../model/platform.js';
import type { SchemeName } from '../model/schemes.js';
import { select } from '../model/select.js';
import { entryOf, type Snapshot } from '../model/snapshot.js';

/** A document as saved, or its output. */
export type Side = 'content' | 'output';

/** A platform, which its published versions follow. */
export interface ExportedPlatform {
  readonly platform: string;
  readonly scheme: SchemeName;
  readonly unpublished: readonly string[];
  readonly latest: string | null;
}

export interface ExportedVersion {
  readonly platform: string;
  readonly version: string;
  readonly value: JsonObject;
}

export type Exported = ExportedPlatform | ExportedVersion;

export function countRecords(platforms: readonly Platform[]): number {
  return platforms.reduce((sum, { published }) => sum + 1 + published.length, 0);
}

export function* exportPlatform(
  snapshot: Snapshot,
  platform: Platform,
  side: Side,
): Iterable<Exported> {
  const { name, scheme, listed, published } = platform;
  const entryAt = (version: string) => entryOf(snapshot, formatId(name, version));
  yield {
    platform: name,
    scheme: scheme.name,
    unpublished: listed.map(String).filter((version) => !entryAt(version).document.published),
    latest: select(platform, { kind: 'latest' })?.toString() ?? null,
  };
  for (const version of published.map(String)) {
    const { document, output } = entryAt(version);
    yield { platform: name, version, value: side === 'content' ? document.content : output };
  }
}
