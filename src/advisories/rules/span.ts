// Building a range's intervals costs more than parsing the whole rule around it. Yet nearly every
// range is one or two full bounds, and nearly every version differs from both in its numbers. So
// the three numbers, packed into one, settle most questions, and the range engine gets the rest.

import { Scanner } from '../../versions/scanner.js';

/** The packed numbers of a range's two ends. Only versions with just those numbers are in doubt. */
export interface Span {
  readonly low: number;
  readonly high: number;
}

const BASE = 100_000;
const IDENTIFIER = String.raw`(?:0|[1-9]\d*|[a-z][a-z\d]*)`;
const PRERELEASE = new RegExp(String.raw`${IDENTIFIER}(?:\.${IDENTIFIER})*`, 'y');

/** Gives a span only for text that is a valid range and holds a version. */
export function spanOf(range: string): Span | undefined {
  const scanner = new Scanner(range, 'range');
  let low = -1;
  let high = Number.POSITIVE_INFINITY;
  if (scanner.accept('>')) {
    const isInclusive = scanner.sees('=');
    low = readBound(scanner);
    // Without the "=", two bounds can hold nothing: ">1.2.3 <1.2.4-0".
    if (isInclusive && !scanner.atEnd) {
      scanner.accept(',');
      high = scanner.skipSpace() && scanner.accept('<') ? readBound(scanner) : Number.NaN;
    }
  } else if (scanner.accept('<')) {
    // "<0.0.0-0" holds nothing.
    high = readBound(scanner) || Number.NaN;
  } else {
    const only = readBound(scanner);
    return scanner.atEnd && only >= 0 ? { low: only, high: only } : undefined;
  }
  return scanner.atEnd && low < high ? { low, high } : undefined;
}

/** Whether a valid version is in the span, if its numbers alone decide that. */
export function isInSpan({ low, high }: Span, version: string): boolean | undefined {
  const place = readNumbers(new Scanner(version, 'version'));
  if (Number.isNaN(place) || place === low || place === high) return undefined;
  return low < place && place < high;
}

// These give NaN for what they cannot read, which fails every comparison above.

function readBound(scanner: Scanner): number {
  scanner.accept('=');
  scanner.skipSpace();
  const place = readNumbers(scanner);
  if (!scanner.accept('-')) return place;
  PRERELEASE.lastIndex = scanner.position;
  if (!PRERELEASE.test(scanner.text)) return Number.NaN;
  scanner.position = PRERELEASE.lastIndex;
  return place;
}

function readNumbers(scanner: Scanner): number {
  let packed = 0;
  for (let part = 0; part < 3; part++) {
    const number = part === 0 || scanner.accept('.') ? scanner.acceptSmallNumber() : undefined;
    if (number === undefined || number >= BASE) return Number.NaN;
    packed = packed * BASE + number;
  }
  return packed;
}
