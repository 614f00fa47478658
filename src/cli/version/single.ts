// The commands that take their versions as arguments, strictly, as pysemver does.

import { compareBuilds } from '../../versions/identifiers.js';
import { SemVer } from '../../versions/semver/version.js';
import { loadNotation, requireSemver } from './schemes.js';
import type { Session } from './session.js';

export type NextPart = Parameters<SemVer['nextVersion']>[0];

export const BUMPS = {
  major: 'bumpMajor',
  minor: 'bumpMinor',
  patch: 'bumpPatch',
  prerelease: 'bumpPrerelease',
  build: 'bumpBuild',
} as const;

export async function bump(
  session: Session,
  part: keyof typeof BUMPS,
  text: string,
): Promise<void> {
  requireSemver(session, 'bump');
  const version = SemVer.from(text);
  const bumped = version[BUMPS[part]]();
  session.print(bumped);
  if ((bumped.compare(version) || compareBuilds(bumped.build, version.build)) < 0) {
    const higher = part === 'prerelease' ? `; nextver gives ${version.nextVersion(part)}` : '';
    session.warn(`${bumped} sorts below ${version}${higher}`);
  }
}

export async function check(session: Session, text: string): Promise<void> {
  (await loadOrder(session)).parse(text);
}

export async function compare(session: Session, a: string, b: string): Promise<void> {
  session.print((await loadOrder(session)).compare(a, b));
}

export async function nextver(session: Session, text: string, part: NextPart): Promise<void> {
  requireSemver(session, 'nextver');
  session.print(SemVer.from(text).nextVersion(part));
}

/** The class alone serves SemVer, which spares loading the code for ranges: half of the modules. */
async function loadOrder(session: Session) {
  if (session.options.scheme !== 'semver') return (await loadNotation(session)).scheme;
  return { parse: SemVer.from, compare: (a: string, b: string) => SemVer.from(a).compare(b) };
}
