import type { JsonObject } from '../../json/value.js';
import type { Task } from '../../support/task.js';
import type { ExportedPlatform, Side } from '../../wire/transfer.js';
import type { Platform } from '../model/platform.js';
import { select } from '../model/select.js';
import type { Entry } from '../output/entry.js';

export function countRecords(platforms: readonly Platform[]): number {
  return platforms.reduce((sum, { published }) => sum + 1 + published.length, 0);
}

export function exportPlatform(platform: Platform): ExportedPlatform {
  const { name, scheme, listed, published } = platform;
  const hasDocument = listed.length > published.length && new Set(published.map(String));
  return {
    platform: name,
    scheme: scheme.name,
    unpublished: hasDocument ? listed.map(String).filter((each) => !hasDocument.has(each)) : [],
    latest: select(platform, { kind: 'latest' })?.toString() ?? null,
  };
}

export function* sideOf(entry: Entry, side: Side): Task<JsonObject> {
  return side === 'content' ? entry.document.content : yield* entry.buildOnce();
}
