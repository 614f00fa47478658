import type { JsonObject } from '../json/value.js';
import { mapTask, sortBy, sortTask } from '../support/collections.js';
import type { Task } from '../support/task.js';
import { quote } from '../support/text.js';
import type { EnvironmentListing } from '../wire/environments.js';
import type { Match } from '../wire/names.js';
import type { PlatformDetails, PlatformListing } from '../wire/platforms.js';
import { type Attributes, attributesIn, type GivenContext } from './conditions/context.js';
import { StemmaError, unlessRefused } from './errors.js';
import { findOverlay, requireEnvironment } from './model/environment.js';
import type { EnvironmentName, OutputId, PlatformName, VersionId } from './model/ids.js';
import { explainMiss, type Miss, missingPlatform } from './model/miss.js';
import {
  checkPlatformName,
  formatId,
  formatPlatformInEnv,
  idIn,
  parseReaderReference,
  platformOf,
  splitPlatformInEnv,
  versionOf,
} from './model/names.js';
import { type Platform, recallOf } from './model/platform.js';
import { DEFAULT_SCHEME } from './model/schemes.js';
import { parseFloor, parseSelector, select } from './model/select.js';
import { entryIn, findPlatform, type Snapshot } from './model/snapshot.js';
import type { When } from './model/when.js';
import type { Entry } from './output/entry.js';
import type { Viewer } from './visibility.js';

export interface ReadOptions {
  readonly match?: Match;
  /** Read as things were at this revision, date or time. */
  readonly at?: When;
  /** The name that an app gives itself. A rollout may serve it a candidate. */
  readonly reader?: string;
  /** In place of a reader, a number from 0 to 99 that the app has drawn once. */
  readonly bucket?: number;
  /** What conditions test: declared attributes and, in place of the selected one, `version`. */
  readonly context?: GivenContext;
  /** Read the candidate of this proposal. */
  readonly proposal?: string;
}

/** What is being read. Routes, caches, streams and the library all say it in this one way. */
export interface ReadTarget extends ReadOptions {
  readonly platform: PlatformName;
  /** None for a plain read. */
  readonly environment?: EnvironmentName;
  readonly selector: string;
  readonly at?: number;
  readonly context?: Attributes;
  /** Whether it asks for the values of secrets and, in `only`, for which. */
  readonly reveal?: boolean;
  readonly only?: string;
}

/** What a target resolved to. The snapshot holds at least the entry's ancestors. */
export interface Located {
  readonly snapshot: Snapshot;
  /** The plain entry, unless an overlay takes part. */
  readonly entry: Entry;
  /** As the reader knows it, such as `ios@prod/2.0.0`. */
  readonly id: OutputId;
  /** If the snapshot is a candidate: whose, and the state of the store that it stands beside. */
  readonly proposal?: {
    readonly id: string;
    readonly beside: Snapshot;
    readonly isTrial?: boolean;
  };
}

export function targetOf(
  reference: string,
  { match, at, reader, bucket, context, proposal }: ReadOptions & Pick<ReadTarget, 'at'> = {},
): ReadTarget {
  return {
    ...parseReaderReference(reference),
    match,
    at,
    reader: reader || undefined,
    bucket,
    context: attributesIn(context),
    proposal,
  };
}

/** The same for targets that resolve alike for any one reader. */
export function keyOfTarget({ platform, environment, selector, match, at }: ReadTarget): string {
  return `${match} ${at} ${formatId(formatPlatformInEnv(platform, environment), selector)}`;
}

/** For one target that is located again and again: by platform, the id that it selects there. */
export type KnownIds = WeakMap<Platform, string>;

export function locateIn(snapshot: Snapshot, target: ReadTarget, known?: KnownIds): Located {
  const { environment, selector, match } = target;
  const platform = requirePlatformInEnv(snapshot, target.platform, environment);
  const id = known?.get(platform) ?? selectId(platform, selector, match);
  known?.set(platform, id);
  return {
    snapshot,
    entry: entryIn(snapshot, id, environment) as Entry,
    id: idIn(environment, id),
  };
}

export function requirePlatformInEnv(
  snapshot: Snapshot,
  name: string,
  environment: EnvironmentName | undefined,
): Platform {
  const platform = requirePlatform(snapshot, name);
  if (environment !== undefined) requireEnvironment(snapshot.environments, environment);
  return platform;
}

export function requireOverlay(snapshot: Snapshot, id: string): JsonObject {
  requirePlatformInEnv(snapshot, ...splitPlatformInEnv(id));
  const overlay = findOverlay(snapshot.environments, id);
  if (overlay) return overlay.saved.content;
  throw new StemmaError('not_found', `there is no overlay ${quote(id)}`);
}

export function environmentsByName(
  { environments }: Snapshot,
  viewer: Viewer,
): EnvironmentListing[] {
  return sortBy(environments.values(), ({ name }) => name).map(({ name, parent, overlays }) => ({
    name,
    ...(parent !== undefined && { parent }),
    overlays: [...overlays.keys()]
      .filter((platform) => viewer.canRead(formatPlatformInEnv(platform, name)))
      .sort(),
  }));
}

export function notFound({ reason, nearest }: Miss): StemmaError {
  return new StemmaError('not_found', reason, nearest.length > 0 ? { nearest } : undefined);
}

export function requirePlatform(
  snapshot: Pick<Snapshot, 'platforms'>,
  name: PlatformName,
): Platform {
  const platform = findPlatform(snapshot, name);
  if (platform) return platform;
  checkPlatformName(name);
  throw notFound(missingPlatform(name));
}

export function selectId(platform: Platform, text: string, match?: Match): VersionId {
  const selector = (match === 'floor' ? parseFloor : parseSelector)(platform.scheme, text);
  const version = select(platform, selector);
  if (!version) throw notFound(explainMiss(platform, selector));
  return formatId(platform.name, version);
}

/** The highest published version up to this one, which is what its readers get until it is published. */
export function versionBelow(snapshot: Snapshot, id: VersionId): VersionId | undefined {
  const platform = findPlatform(snapshot, platformOf(id));
  return platform && unlessRefused(() => selectId(platform, `<=${versionOf(id)}`));
}

/** The entry of exactly this name, as writes address it. */
export function findEntry(snapshot: Snapshot, name: string, version: string): Entry | undefined {
  const platform = findPlatform(snapshot, name);
  return platform && snapshot.entries.get(formatId(name, platform.scheme.parseVersion(version)));
}

export function requireEntry(snapshot: Snapshot, name: string, text: string): Entry {
  const platform = requirePlatform(snapshot, name);
  const entry = findEntry(snapshot, name, text);
  if (entry) return entry;
  throw notFound(
    explainMiss(platform, { kind: 'version', version: platform.scheme.parseVersion(text) }),
  );
}

/** The id of the first recall that covers a listed version. */
export function recallIdOf(snapshot: Snapshot, id: string): string | undefined {
  const platform = findPlatform(snapshot, platformOf(id));
  if (!platform?.rules.recall) return undefined;
  return recallOf(platform, platform.scheme.parseVersion(versionOf(id)))?.id;
}

export function listingOf({ name, listed, scheme }: Platform): PlatformListing {
  const versions = listed.map(String);
  return scheme.name === DEFAULT_SCHEME
    ? { name, versions }
    : { name, versions, scheme: scheme.name };
}

/** @param isWriter Whether to say why a version is recalled, or cannot be edited. */
export function detailsOf(platform: Platform, isWriter = false): PlatformDetails {
  const published = new Set(platform.published.map(String));
  return {
    name: platform.name,
    scheme: platform.scheme.name,
    versions: platform.listed.map((version) => {
      const isPublished = published.has(version.toString());
      const recall = recallOf(platform, version);
      const lock = platform.rules.lock?.find(({ covers }) => isPublished && covers(version));
      return {
        version: version.toString(),
        published: isPublished,
        prerelease: version.isPrerelease,
        recall: recall?.id ?? null,
        ...(isWriter && {
          recallReason: (recall?.terms as { reason?: string })?.reason,
          lock: lock?.id,
        }),
      };
    }),
  };
}

export function* platformsByName({ platforms }: Snapshot, viewer: Viewer): Task<Platform[]> {
  const shown = yield* mapTask(platforms.values(), (platform) =>
    viewer.canRead(platform.name) ? platform : undefined,
  );
  return yield* sortTask(shown, ({ name }) => name);
}
