import { Scanner } from '../scanner.js';
import { PerlVersion, UNDEF } from './version.js';

const MAX_PART = 2 ** 31 - 1;
const MAX_PART_DIGITS = 10;
const LEADING_ZEROS = /^0+/;

/** Reads what `version->parse` reads without a warning. */
export function parseVersion(text: string): PerlVersion {
  return readWhole(text, readVersion);
}

/** Reads as `version->declare` does: always dotted, so that `1.2` is `v1.2.0`. */
export function parseDeclared(text: string): PerlVersion {
  return readWhole(text, (scanner) => {
    if (acceptUndef(scanner)) return UNDEF;
    // Perl holds what starts with a dot to the lax grammar, so it refuses `.1_` but not `0.1_`.
    if (scanner.sees('.')) parseVersion(text);
    return readDotted(scanner);
  });
}

/** Reads only `1.23` and `v1.2.3`, the forms that `version::is_strict` accepts. */
export function parseStrict(text: string): PerlVersion {
  const scanner = new Scanner(text, 'version');
  const isDotted = scanner.accept('v');
  const start = scanner.position;
  const integer = readDigits(scanner);
  if (integer.length > 1 && integer.startsWith('0')) {
    scanner.fail('a strict version cannot have a leading zero', start);
  }
  if (isDotted) skipStrictParts(scanner);
  else if (scanner.accept('.')) readDigits(scanner);
  if (!scanner.atEnd) scanner.expected('the end of a strict version');
  return parseVersion(text);
}

/** Reads one lax version, and leaves what follows to the caller. */
export function readVersion(scanner: Scanner): PerlVersion {
  if (acceptUndef(scanner)) return UNDEF;
  return seesDotted(scanner) ? readDotted(scanner) : readDecimal(scanner);
}

function readWhole(text: string, read: (scanner: Scanner) => PerlVersion): PerlVersion {
  const scanner = new Scanner(text, 'version');
  scanner.skipSpace();
  const version = read(scanner);
  if (!scanner.atEnd) scanner.expected('the end of the version');
  return version;
}

function acceptUndef(scanner: Scanner): boolean {
  if (!scanner.text.startsWith(UNDEF.raw, scanner.position)) return false;
  scanner.position += UNDEF.raw.length;
  return true;
}

/** Looks ahead for a leading `v` or a second dot. */
function seesDotted(scanner: Scanner): boolean {
  if (scanner.sees('v')) return true;
  const start = scanner.position;
  scanner.skipDigits();
  const hasSecondDot = scanner.accept('.') && scanner.skipDigits() && scanner.sees('.');
  scanner.position = start;
  return hasSecondDot;
}

function readDecimal(scanner: Scanner): PerlVersion {
  const start = scanner.position;
  const parts = [readFirstPart(scanner)];
  let isAlpha = false;
  if (scanner.accept('.')) {
    let fraction = readAnyDigits(scanner);
    isAlpha = fraction !== '' && scanner.accept('_');
    if (isAlpha) fraction += readDigits(scanner);
    for (let index = 0; index === 0 || index < fraction.length; index += 3) {
      parts.push(Number(fraction.slice(index, index + 3).padEnd(3, '0')));
    }
  }
  return new PerlVersion(scanner.textFrom(start), parts, { isAlpha });
}

function readDotted(scanner: Scanner): PerlVersion {
  const start = scanner.position;
  const hasV = scanner.accept('v');
  if (hasV && scanner.sees('.')) scanner.expected('a digit');
  const parts = [readFirstPart(scanner)];
  let isAlpha = false;
  while (!isAlpha && scanner.accept('.')) {
    const partStart = scanner.position;
    // `v1.` is a version, but `v1.2.` is not.
    const digits = parts.length === 1 ? readAnyDigits(scanner) : readDigits(scanner);
    isAlpha = digits !== '' && scanner.accept('_');
    const joined = digits.replace(LEADING_ZEROS, '') + (isAlpha ? readAnyDigits(scanner) : '');
    parts.push(toPart(scanner, joined, partStart));
    if (digits === '') break;
  }
  // Without its `v`, a declared `1.2` would read back as a decimal.
  const prefix = !hasV && parts.length === 2 ? 'v' : '';
  while (parts.length < 3) parts.push(0);
  return new PerlVersion(prefix + scanner.textFrom(start), parts, { isAlpha, isQv: true });
}

/** Before a dot it may be left out. */
function readFirstPart(scanner: Scanner): number {
  const start = scanner.position;
  if (!scanner.skipDigits() && !scanner.sees('.')) scanner.expected('a version number');
  return toPart(scanner, scanner.textFrom(start), start);
}

/** Perl counts digits too, so that `00000000001` overflows. */
function toPart(scanner: Scanner, digits: string, start: number): number {
  if (digits.length > MAX_PART_DIGITS || Number(digits) > MAX_PART) {
    scanner.fail(`a part cannot exceed ${MAX_PART} or ${MAX_PART_DIGITS} digits`, start);
  }
  return Number(digits);
}

function skipStrictParts(scanner: Scanner): void {
  for (let count = 1; count < 3 || scanner.sees('.'); count++) {
    if (!scanner.accept('.')) scanner.expected('"." and at least three parts in all');
    const start = scanner.position;
    if (readDigits(scanner).length > 3) {
      scanner.fail('a strict version has at most three digits after each dot', start);
    }
  }
}

function readDigits(scanner: Scanner): string {
  return readAnyDigits(scanner) || scanner.expected('a digit');
}

function readAnyDigits(scanner: Scanner): string {
  const start = scanner.position;
  scanner.skipDigits();
  return scanner.textFrom(start);
}
