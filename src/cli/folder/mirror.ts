import { settingsValue } from '../../core/kinds/settings.js';
import {
  checkEnvironmentName,
  checkPlatformName,
  formatId,
  formatPlatformInEnv,
} from '../../core/model/names.js';
import { DEFAULT_SCHEME, schemeNamed } from '../../core/model/schemes.js';
import { requireObject } from '../../json/errors.js';
import { fromPlain } from '../../json/plain.js';
import type { JsonObject } from '../../json/value.js';
import type { Exported, ExportedPlatform, Side } from '../../wire/transfer.js';
import { type Declaration, ENVIRONMENTS, fileOfDeclarations, overlayKey } from './environments.js';
import { digestOf, UNPUBLISHED } from './state.js';
import { STORE_SETTINGS } from './store-settings.js';
import { SETTINGS } from './tree.js';

/** One file that a pull would write or, with no value, a version that is only listed. */
export interface Mirrored {
  /** `platform/name`, where the name is a version, `platform`, `latest` or an overlay's; `@environments`; or `@settings`. */
  readonly key: string;
  readonly value: JsonObject | undefined;
  readonly digest: string;
  /** Whether it is an output that other readers may get otherwise. */
  readonly hasCases?: boolean;
}

/** The files that stand for what a server holds. */
export async function* mirror(
  records: AsyncIterable<Exported>,
  side: Side,
): AsyncIterable<Mirrored> {
  let current: ExportedPlatform | undefined;
  const environments: Omit<Declaration, 'op'>[] = [];
  for await (const record of records) {
    if ('settings' in record) {
      const value = side === 'content' && settingsValue(record.settings);
      if (value) yield { key: STORE_SETTINGS, value, digest: digestOf(value) };
      continue;
    }
    if (!('platform' in record)) {
      environments.push({ name: record.environment, parent: record.parent });
      continue;
    }
    // These names become paths, so they are checked even though a server sent them.
    checkPlatformName(record.platform);
    if ('scheme' in record) {
      current = record;
      const settings = side === 'content' && settingsOf(record);
      if (settings)
        yield {
          key: formatId(record.platform, SETTINGS),
          value: settings,
          digest: digestOf(settings),
        };
      for (const version of record.unpublished) {
        yield {
          key: formatId(record.platform, listable(record, version)),
          value: undefined,
          digest: UNPUBLISHED,
        };
      }
      continue;
    }
    const { environment, value } = record;
    if (environment !== undefined) checkEnvironmentName(environment);
    const digest = digestOf(value);
    if (!('version' in record)) {
      yield { key: overlayKey(record.platform, record.environment), value, digest };
      continue;
    }
    const platform = formatPlatformInEnv(record.platform, environment);
    const version = listable(current, record.version);
    yield { key: formatId(platform, version), value, digest, hasCases: record.hasCases };
    if (side === 'output' && version === current?.latest)
      yield { key: formatId(platform, 'latest'), value, digest };
  }
  if (side === 'content' && environments.length > 0) {
    const value = fileOfDeclarations(environments);
    yield { key: ENVIRONMENTS, value, digest: digestOf(value) };
  }
}

function listable(platform: ExportedPlatform | undefined, version: string): string {
  return schemeNamed(String(platform?.scheme)).parseVersion(version).toString();
}

/** Only where the documents alone would not bring the platform back. */
function settingsOf({ scheme, unpublished, latest }: ExportedPlatform): JsonObject | undefined {
  if (scheme === DEFAULT_SCHEME && unpublished.length === 0 && latest !== null) return undefined;
  return requireObject(
    fromPlain({ scheme, versions: unpublished.length > 0 ? unpublished : undefined }),
  );
}
