import { type Identifier, NO_IDENTIFIERS } from '../identifiers.js';
import type { Numeral } from '../numeral.js';
import type { Scanner } from '../scanner.js';

/** What a version consists of. */
export interface Fields {
  readonly major: Numeral;
  readonly minor: Numeral;
  readonly patch: Numeral;
  readonly prerelease: readonly Identifier[];
  readonly build: readonly string[];
}

/** Reads the rest of the text by exactly the grammar of SemVer 2.0.0. */
export function readStrict(scanner: Scanner): Fields {
  const major = readNumber(scanner, 'the major number');
  if (!scanner.accept('.')) scanner.expected('"." and the minor number');
  const minor = readNumber(scanner, 'the minor number');
  if (!scanner.accept('.')) scanner.expected('"." and the patch number');
  const patch = readNumber(scanner, 'the patch number');
  const prerelease = readPrerelease(scanner);
  const build = readBuild(scanner);
  readEnd(scanner);
  return { major, minor, patch, prerelease, build };
}

/** As `readStrict`, but minor and patch may be missing. */
export function readPartial(scanner: Scanner): Fields {
  const fields = readShort(scanner);
  readEnd(scanner);
  return fields;
}

/** As `readPartial`, with a leading `v` and whitespace around it all. */
export function readTolerant(scanner: Scanner): Fields {
  skipPadding(scanner);
  scanner.accept('v');
  const fields = readShort(scanner);
  skipPadding(scanner);
  readEnd(scanner);
  return fields;
}

function readShort(scanner: Scanner): Fields {
  return {
    major: readNumber(scanner, 'the major number'),
    minor: scanner.accept('.') ? readNumber(scanner, 'the minor number') : 0,
    patch: scanner.accept('.') ? readNumber(scanner, 'the patch number') : 0,
    prerelease: readPrerelease(scanner),
    build: readBuild(scanner),
  };
}

// Unicode's whitespace, which is Go's. That of JavaScript, and so of npm's ranges, differs.
const PADDING = /\p{White_Space}*/uy;

function skipPadding(scanner: Scanner): void {
  PADDING.lastIndex = scanner.position;
  PADDING.test(scanner.text);
  scanner.position = PADDING.lastIndex;
}

function readEnd(scanner: Scanner): void {
  if (!scanner.atEnd) scanner.expected('the end of the version');
}

export function readNumber(scanner: Scanner, what: string): Numeral {
  const small = scanner.acceptSmallNumber();
  if (small !== undefined) return small;
  const start = scanner.position;
  if (!scanner.skipDigits()) scanner.expected(what);
  return numberFrom(scanner, start);
}

/** Reads `-rc.1`, if there is one. */
export function readPrerelease(scanner: Scanner): readonly Identifier[] {
  return scanner.accept('-') ? readPrereleaseIdentifiers(scanner) : NO_IDENTIFIERS;
}

/** Reads `+build.5`, if there is one. */
export function readBuild(scanner: Scanner): readonly string[] {
  return scanner.accept('+') ? readBuildIdentifiers(scanner) : NO_IDENTIFIERS;
}

export function readPrereleaseIdentifiers(scanner: Scanner): readonly Identifier[] {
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

export function readBuildIdentifiers(scanner: Scanner): readonly string[] {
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
