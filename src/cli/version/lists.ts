// The commands that read whitespace-separated versions from stdin, tolerantly.

import { quote } from '../../support/text.js';
import type { RangeOptions } from '../../versions/range.js';
import type { SemVer } from '../../versions/semver/version.js';
import type { Version } from '../../versions/version.js';
import { CliError } from '../terminal.js';
import { loadNotation, type Notation, requireSemver } from './schemes.js';
import type { Session } from './session.js';
import { BUMPS, type NextPart } from './single.js';
import { readWords } from './stdin.js';

interface NormalizeOptions {
  readonly sort?: boolean;
  readonly sortAscending?: boolean;
  readonly sortDescending?: boolean;
}

const NO_VERSION = 'there is no version on stdin';

export async function normalize(session: Session, options: NormalizeOptions): Promise<void> {
  const { scheme, read, inFull } = await loadNotation(session);
  let versions = await readWords(session, read);
  if (options.sort || options.sortAscending) versions = scheme.sort(versions);
  if (options.sortDescending) versions = scheme.sort(versions).reverse();
  session.print(versions.map(inFull));
}

export async function next(session: Session, part: NextPart): Promise<void> {
  const highest = await readHighest(session, 'next');
  if (highest === undefined) throw new CliError(NO_VERSION);
  if (part !== 'prerelease') session.print(highest[BUMPS[part]]());
  else if (highest.isPrerelease) session.print(highest.incrementPrerelease());
  else session.print(highest.nextVersion(part));
}

export async function release(session: Session, options: { failOnError: boolean }): Promise<void> {
  const highest = await readHighest(session, 'release');
  if (highest?.isPrerelease) return session.print(highest.finalize());
  const problem = highest ? `the highest version, ${highest}, is no pre-release` : NO_VERSION;
  if (options.failOnError) throw new CliError(problem);
  session.warn(problem);
}

export async function sort(session: Session, options: { reverse?: boolean }): Promise<void> {
  const notation = await loadNotation(session);
  const spellings = await readSpellings(session, notation);
  const sorted = notation.scheme.sort([...spellings.keys()]);
  if (options.reverse) sorted.reverse();
  session.print(sorted.flatMap((version) => spellings.get(version)));
}

export async function filter(session: Session, text: string, options: RangeOptions): Promise<void> {
  const { scheme, read } = await loadNotation(session);
  const range = scheme.parseRange(text, options);
  const matches = await readWords(session, (word) => (range.contains(read(word)) ? [word] : []));
  session.print(matches.flat());
}

export async function max(session: Session, text: string, options: RangeOptions): Promise<void> {
  const notation = await loadNotation(session);
  const range = notation.scheme.parseRange(text, options);
  const spellings = await readSpellings(session, notation);
  const highest = notation.scheme.maxSatisfying([...spellings.keys()], range);
  if (highest === null) throw new CliError(`no version on stdin is in ${quote(text)}`);
  session.print(spellings.get(highest)?.[0]);
}

async function readHighest(session: Session, command: string): Promise<SemVer | undefined> {
  requireSemver(session, command);
  const { semver } = await import('../../versions/semver/scheme.js');
  return semver.sort(await readWords(session, semver.parseTolerant)).at(-1);
}

/** The words behind each version, so that a tag such as `v1.2` comes out as it went in. */
async function readSpellings(
  session: Session,
  { read }: Notation,
): Promise<Map<Version, string[]>> {
  const spellings = new Map<Version, string[]>();
  for (const [version, word] of await readWords(session, (word) => [read(word), word] as const)) {
    // A scheme may give one value for several words, as Perl's does for `undef`.
    const words = spellings.get(version);
    if (words) words.push(word);
    else spellings.set(version, [word]);
  }
  return spellings;
}
