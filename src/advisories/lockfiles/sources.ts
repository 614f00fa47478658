// How package managers write where a package comes from.

import { semver } from '../../versions/semver/index.js';

export interface Release {
  readonly name: string;
  readonly version: string;
}

/** `range` is whatever asks a registry: a version, a range, a tag or an alias. `packed` is a tarball on disk. */
export type SourceKind = 'local' | 'packed' | 'git' | 'url' | 'range';

const LOCAL = /^(?:(?:file|link|portal|workspace|root):|\.{1,2}(?:[/\\]|$)|~?\/|[a-z]:[/\\])/i;
/** Bun writes it as a bare path, and Yarn adds a hash. */
const PACKED = /^(?:file:|[a-z]:[/\\])?[^:#]*\.(?:tgz|tar\.gz|tar)(?:#|::|$)/i;
const HTTP = /^https?:\/\//i;
const GIT_OVER_HTTP = /\.git(?:#|$)|#commit=|\/tar\.gz\/[\da-f]{40}/;
const GIT_PROTOCOL = /^(?:git(?:\+\w+)?|ssh|github|gitlab|bitbucket|gist|sourcehut):/i;
/** `git@host:path`, or GitHub's `user/repository`. */
const GIT_SHORTHAND = /^[\w.-]+(?:@[\w.-]+:|\/[\w.-]+(?:#|$))/;

export function kindOf(source: string): SourceKind {
  if (HTTP.test(source)) return GIT_OVER_HTTP.test(source) ? 'git' : 'url';
  if (PACKED.test(source)) return 'packed';
  if (LOCAL.test(source)) return 'local';
  return GIT_PROTOCOL.test(source) || GIT_SHORTHAND.test(source) ? 'git' : 'range';
}

/** Splits `name@rest`, minding the `@` of a scope. Without a second part, `rest` is empty. */
export function splitName(text: string): [name: string, rest: string] {
  const at = text.indexOf('@', 1);
  return at === -1 ? [text, ''] : [text.slice(0, at), text.slice(at + 1)];
}

export function before(text: string, mark: string): string {
  const at = text.indexOf(mark);
  return at === -1 ? text : text.slice(0, at);
}

/** Undoes the percent-encoding of ASCII, which is all that names and versions hold. Never throws. */
export function unescapeAscii(text: string): string {
  return text.replace(/%[0-7][\da-f]/gi, decodeURIComponent);
}

/**
 * The release behind a URL that is laid out as a registry's: `…/@scope/name/-/name-1.0.0.tgz`.
 * Some registries repeat the scope before the file, or write `download` for the dash.
 */
export function releaseAt(url: string): Release | undefined {
  const path = unescapeAscii(before(before(url, '#'), '?'));
  const segments = path.split('/').slice('https://host'.split('/').length);
  const file = segments.pop();
  if (segments.at(-1)?.startsWith('@')) segments.pop();
  const [divider, bareName, parent] = segments.reverse();
  if ((divider !== '-' && divider !== 'download') || !bareName) return undefined;
  if (!file?.startsWith(`${bareName}-`) || !file.endsWith('.tgz')) return undefined;
  const version = file.slice(bareName.length + 1, -'.tgz'.length);
  const name = parent?.startsWith('@') ? `${parent}/${bareName}` : bareName;
  return semver.isValid(version) ? { name, version } : undefined;
}

/** A quick test for the URL that nearly every entry has. */
export function isUsualUrl(url: string, name: string, version: string): boolean {
  const bareName = name.slice(name.indexOf('/') + 1);
  return (
    url.endsWith(`/${name}/-/${bareName}-${version}.tgz`) &&
    (name !== bareName || !url.includes('/@'))
  );
}

/** Lockfiles do hold tokens in their URLs, and reports travel further than lockfiles. */
export function withoutCredentials(source: string): string {
  return source.replace(/(https?:\/\/)[^/\s]*@/gi, '$1').replace(/\?[^#]*/, '');
}
