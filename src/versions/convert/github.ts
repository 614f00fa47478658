// One interval of a GitHub advisory:
//
//     range  "=" bound  |  upper  |  lower ( "," upper )?
//     lower  ( ">=" | ">" ) bound
//     upper  ( "<=" | "<" ) bound

import { above, BOTTOM, below, type Cut, TOP } from '../algebra/cut.js';
import { type Interval, isProper } from '../algebra/interval.js';
import { Scanner } from '../scanner.js';
import { precedence, type SemVer } from '../semver/version.js';
import { readAdvisoryBound } from './advisory-bound.js';
import { type Conversion, conversionOf } from './conversion.js';

export function convertGithub(text: string): Conversion {
  const scanner = new Scanner(text, 'range');
  scanner.skipSpace();
  const start = scanner.position;
  const interval = readInterval(scanner);
  scanner.skipSpace();
  if (!scanner.atEnd) scanner.expected('the end of the range');
  if (!isProper(precedence, interval)) {
    scanner.fail('the lower bound must be below the upper bound', start);
  }
  return conversionOf([interval], { includePrerelease: true });
}

function readInterval(scanner: Scanner): Interval<SemVer> {
  if (scanner.accept('=')) {
    scanner.skipSpace();
    const version = readAdvisoryBound(scanner);
    return { from: below(version), to: above(version) };
  }
  if (scanner.sees('<')) return { from: BOTTOM, to: readUpper(scanner) };

  const from = readLower(scanner);
  scanner.skipSpace();
  if (scanner.atEnd) return { from, to: TOP };
  if (!scanner.accept(',')) scanner.expected('"," or the end of the range');
  scanner.skipSpace();
  return { from, to: readUpper(scanner) };
}

function readLower(scanner: Scanner): Cut<SemVer> {
  if (!scanner.accept('>')) scanner.expected('"=", "<", "<=", ">" or ">="');
  const isInclusive = scanner.accept('=');
  scanner.skipSpace();
  const start = scanner.position;
  const version = readAdvisoryBound(scanner);
  if (!isInclusive) return above(version);
  // ">= 0" stands for every version, and ">=0.0.0" would leave out 0.0.0-alpha.
  return scanner.textFrom(start) === '0' ? BOTTOM : below(version);
}

function readUpper(scanner: Scanner): Cut<SemVer> {
  if (!scanner.accept('<')) scanner.expected('"<" or "<="');
  const isInclusive = scanner.accept('=');
  scanner.skipSpace();
  return (isInclusive ? above : below)(readAdvisoryBound(scanner));
}
