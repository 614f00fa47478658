import { countLeading } from '../../versions/algebra/search.js';
import type { Version } from '../../versions/index.js';
import type { VersionRange } from '../../versions/range.js';
import { StemmaError } from '../errors.js';
import { findListed, type Platform, recallOf } from './platform.js';
import type { PlatformScheme } from './schemes.js';

export type Selector =
  | { readonly kind: 'latest' }
  | { readonly kind: 'version'; readonly version: Version }
  | { readonly kind: 'range'; readonly range: VersionRange<Version>; readonly text: string };

export function parseSelector(scheme: PlatformScheme, text: string): Selector {
  if (text === 'latest') return { kind: 'latest' };
  // npm reads an empty range as "*", but here it is far more likely an unset variable.
  if (text.trim() === '') {
    throw new StemmaError('invalid_selector', 'expected a version, a range or "latest" after "/"');
  }
  if (scheme.isVersion(text)) return { kind: 'version', version: scheme.parseVersion(text) };
  return { kind: 'range', range: scheme.parseRange(text), text };
}

/** Reads `text` as an app's own version, and selects what is at or below it. */
export function parseFloor(scheme: PlatformScheme, text: string): Selector {
  return parseSelector(scheme, `<=${scheme.parseAppVersion(text)}`);
}

/** The version named, or else the highest candidate that is not recalled, or else the highest. */
export function select(platform: Platform, selector: Selector): Version | undefined {
  const named = selector.kind === 'version' && findListed(platform, selector.version);
  if (named) return named;
  let highest: Version | undefined;
  for (const candidate of candidates(platform, selector)) {
    if (!recallOf(platform, candidate)) return candidate;
    highest ??= candidate;
  }
  return highest;
}

/** Whether adding, publishing or deleting `version` can change what the selector selects. */
export function concerns(scheme: PlatformScheme, selector: Selector, version: Version): boolean {
  if (selector.kind === 'range') return selector.range.contains(version);
  return selector.kind === 'latest' || scheme.precedence(selector.version, version) === 0;
}

/** Highest first, and lazily: usually only the first is wanted. */
function candidates({ scheme, published }: Platform, selector: Selector): Iterable<Version> {
  switch (selector.kind) {
    case 'range':
      return selector.range.highestFirst(published);
    case 'latest':
      return latestFirst(published);
    case 'version': {
      const { version } = selector;
      if (version.build.length > 0) return [];
      const start = countLeading(published, (other) => scheme.precedence(other, version) < 0);
      const end = countLeading(published, (other) => scheme.precedence(other, version) <= 0);
      return published.slice(start, end).reverse();
    }
  }
}

function* latestFirst(published: readonly Version[]): Iterable<Version> {
  const hasRelease = published.findLast((version) => !version.isPrerelease) !== undefined;
  for (let index = published.length - 1; index >= 0; index--) {
    const version = published[index] as Version;
    if (!(hasRelease && version.isPrerelease)) yield version;
  }
}
