import { type Identifier, NO_IDENTIFIERS } from '../identifiers.js';
import type { Numeral } from '../numeral.js';
import { Scanner } from '../scanner.js';
import { SemVer } from './version.js';

/** Reads exactly the grammar of SemVer 2.0.0: no leading `v`, no whitespace. */
export function parseVersion(text: string): SemVer {
  const scanner = new Scanner(text, 'version');
  const major = readNumber(scanner, 'the major number');
  if (!scanner.accept('.')) scanner.expected('"." and the minor number');
  const minor = readNumber(scanner, 'the minor number');
  if (!scanner.accept('.')) scanner.expected('"." and the patch number');
  const patch = readNumber(scanner, 'the patch number');
  const prerelease = readPrerelease(scanner);
  const build = readBuild(scanner);
  if (!scanner.atEnd) scanner.expected('the end of the version');
  return new SemVer(major, minor, patch, prerelease, build);
}

export function readNumber(scanner: Scanner, what: string): Numeral {
  const start = scanner.position;
  if (!scanner.skipDigits()) scanner.expected(what);
  return numberFrom(scanner, start);
}

/** Reads `-rc.1`, if there is one. */
export function readPrerelease(scanner: Scanner): readonly Identifier[] {
  if (!scanner.accept('-')) return NO_IDENTIFIERS;
  const identifiers: Identifier[] = [];
  do {
    const start = scanner.position;
    const hasDigits = scanner.skipDigits();
    if (scanner.skipWord()) identifiers.push(scanner.textFrom(start));
    else if (hasDigits) identifiers.push(numberFrom(scanner, start));
    else scanner.expected('a pre-release identifier');
  } while (scanner.accept('.'));
  return Object.freeze(identifiers);
}

/** Reads `+build.5`, if there is one. */
export function readBuild(scanner: Scanner): readonly string[] {
  if (!scanner.accept('+')) return NO_IDENTIFIERS;
  const identifiers: string[] = [];
  do {
    const start = scanner.position;
    if (!scanner.skipWord()) scanner.expected('a build identifier');
    identifiers.push(scanner.textFrom(start));
  } while (scanner.accept('.'));
  return Object.freeze(identifiers);
}

function numberFrom(scanner: Scanner, start: number): Numeral {
  if (scanner.position - start > 1 && scanner.text[start] === '0') {
    scanner.fail('a number cannot have a leading zero', start);
  }
  return scanner.numeralFrom(start);
}
