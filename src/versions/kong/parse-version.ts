import type { Numeral } from '../numeral.js';
import { readBuild, readNumber, readPrerelease } from '../semver/grammar.js';
import { KongScanner } from './scanner.js';
import { KongVersion, MAX_REVISION } from './version.js';

const PARTS = ['major', 'minor', 'patch'];

/** Reads SemVer with an optional fourth number and an optional leading `v`. */
export function parseVersion(text: string): KongVersion {
  const scanner = new KongScanner(text, 'version');
  const version = finishVersion(scanner, readNumbers(scanner));
  if (!scanner.atEnd) scanner.expected('the end of the version');
  return version;
}

/** Reads an optional `v`, then one to four numbers. It stops short of a wildcard's `.x`. */
export function readNumbers(scanner: KongScanner): Numeral[] {
  scanner.accept('v');
  const numbers = [readNumber(scanner, 'the major number')];
  while (numbers.length < 4 && !seesWildcard(scanner) && scanner.accept('.')) {
    const part = PARTS[numbers.length];
    numbers.push(part ? readNumber(scanner, `the ${part} number`) : readRevision(scanner));
  }
  return numbers;
}

export function seesWildcard({ text, position }: KongScanner): boolean {
  return text.startsWith('.x', position);
}

export function readRevision(scanner: KongScanner): Numeral {
  const start = scanner.position;
  const revision = readNumber(scanner, 'the revision');
  if (revision > MAX_REVISION) scanner.fail(`a revision cannot exceed ${MAX_REVISION}`, start);
  return revision;
}

/** Reads what follows the numbers of a version. */
export function finishVersion(scanner: KongScanner, numbers: readonly Numeral[]): KongVersion {
  if (numbers.length < 4 && seesWildcard(scanner)) {
    scanner.fail('only a range can have a wildcard', scanner.position + 1);
  }
  const [major, minor, patch, revision] = numbers;
  if (major === undefined || minor === undefined || patch === undefined) {
    return scanner.expected(`"." and the ${PARTS[numbers.length]} number`);
  }
  const prerelease = readPrerelease(scanner);
  return new KongVersion([major, minor, patch, revision], prerelease, readBuild(scanner));
}
