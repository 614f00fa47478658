import { quote } from '../../support/text.js';
import { VersionError } from '../../versions/errors.js';
import { semver } from '../../versions/semver/index.js';
import { AdvisoryError } from '../input/errors.js';
import { kindOf, releaseAt, splitName, unescapeAscii } from '../lockfiles/sources.js';
import type { Range } from '../rules/affected-range.js';

/** What a `package.json` asks for, under the package's real name. */
export interface Specifier {
  readonly name: string;
  readonly wanted: string;
  readonly source: /** `wanted` is a range or a tag. */
    | 'registry'
    /** From the registry, by a range that another file holds. */
    | 'catalog'
    /** The project's own code. */
    | 'local'
    /** A tarball on disk, whose version only a lockfile can tell. */
    | 'packed'
    /** Git, another tarball or another registry, where version numbers say nothing. */
    | 'elsewhere';
}

const ALIAS = 'npm:';
const PATCH = 'patch:';
const TAG = /^[\w.!~*'()-]+$/;

export function readSpecifier(name: string, written: string): Specifier {
  const wanted = written.trim();
  if (!wanted.startsWith(PATCH)) return unaliased(name, wanted);
  const [patched, original] = splitName(wanted.slice(PATCH.length).replace(/#.*/s, ''));
  return unaliased(patched, unescapeAscii(original));
}

function unaliased(name: string, wanted: string): Specifier {
  if (!wanted.startsWith(ALIAS)) return bySource(name, wanted);
  const target = wanted.slice(ALIAS.length);
  // Yarn also writes "npm:^1.2.0", which renames nothing.
  const [real, range] =
    /^[\d<>=^~*]/.test(target) && rangeIn(target) ? [name, target] : splitName(target);
  return { name: real, wanted: range, source: 'registry' };
}

function bySource(name: string, wanted: string): Specifier {
  if (wanted.startsWith('catalog:')) return { name, wanted, source: 'catalog' };
  const kind = kindOf(wanted);
  if (kind === 'local' || kind === 'packed') return { name, wanted, source: kind };
  const release = kind === 'url' && releaseAt(wanted);
  if (release) return { name: release.name, wanted: release.version, source: 'registry' };
  return { name, wanted, source: /[:/]/.test(wanted) ? 'elsewhere' : 'registry' };
}

/** The versions that npm could install, under its own rule for pre-releases. */
export function parseWanted(wanted: string): Range | 'tag' {
  const range = rangeIn(wanted);
  if (range) return range;
  if (TAG.test(wanted)) return 'tag';
  throw new AdvisoryError(`${quote(wanted)} is neither an npm range nor a tag`);
}

export function rangeIn(text: string): Range | undefined {
  try {
    return semver.parseRange(text);
  } catch (error) {
    if (error instanceof VersionError) return undefined;
    throw error;
  }
}
