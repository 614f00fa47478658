import type { JsonObject } from '../../json/value.js';
import { done, isPauseDue, type Task } from '../../support/task.js';
import type { ExportedPlatform, Side } from '../../wire/transfer.js';
import { settingsValue } from '../kinds/settings.js';
import { documentOf, type Environment } from '../model/environment.js';
import { formatId, formatPlatformInEnv } from '../model/names.js';
import type { Platform } from '../model/platform.js';
import { select } from '../model/select.js';
import { entryIn, type Snapshot } from '../model/snapshot.js';
import type { Entry } from '../output/entry.js';
import { environmentsByName } from '../read.js';
import type { Viewer } from '../visibility.js';

/** One line of an export, and how to get its value, if it has one. */
export type ExportLine = readonly [fields: object, value?: () => Task<JsonObject>];

/** What to add to the plain versions. */
interface Extras {
  /** By name. */
  readonly environments: readonly Environment[];
  readonly settings?: boolean;
}

export function* exportLines(
  snapshot: Snapshot,
  platforms: readonly Platform[],
  { environments, settings }: Extras,
  side: Side,
  viewer: Viewer,
): Generator<ExportLine> {
  if (settings && settingsValue(snapshot.settings)) yield [{ settings: snapshot.settings }];
  for (const { name, parent } of environments.length > 0
    ? environmentsByName(snapshot, viewer)
    : [])
    yield [{ environment: name, ...(parent !== undefined && { parent }) }];
  for (const each of platforms) {
    const { name: platform, published } = each;
    const readable = environments.filter(({ name }) =>
      viewer.canRead(formatPlatformInEnv(platform, name)),
    );
    yield [exportPlatform(each)];
    for (const environment of [
      undefined,
      ...(side === 'output' ? readable.map(({ name }) => name) : []),
    ]) {
      for (const version of published.map(String)) {
        const entry = entryIn(snapshot, formatId(platform, version), environment) as Entry;
        const hasCases = side === 'output' && entry.hasCases;
        yield [
          { platform, ...(environment && { environment }), version, ...(hasCases && { hasCases }) },
          () => (hasCases ? entry.buildOnce() : sideOf(entry, side)),
        ];
      }
    }
    for (const { name: environment, overlays } of side === 'content' ? readable : []) {
      const overlay = overlays.get(platform);
      if (overlay) yield [{ platform, environment }, () => done(overlay.saved.content)];
    }
  }
}

export function* countLines(lines: Iterable<ExportLine>): Task<number> {
  let count = 0;
  for (const _ of lines) {
    count++;
    if (isPauseDue()) yield;
  }
  return count;
}

function exportPlatform(platform: Platform): ExportedPlatform {
  const { name, scheme, listed, published } = platform;
  const hasDocument = listed.length > published.length && new Set(published.map(String));
  return {
    platform: name,
    scheme: scheme.name,
    unpublished: hasDocument ? listed.map(String).filter((each) => !hasDocument.has(each)) : [],
    latest: select(platform, { kind: 'latest' })?.toString() ?? null,
  };
}

/** An output still has its cases. */
export function* sideOf(entry: Entry, side: Side): Task<JsonObject> {
  return side === 'content' ? documentOf(entry).content : yield* entry.withCasesOnce();
}
