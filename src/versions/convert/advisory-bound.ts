import type { Scanner } from '../scanner.js';
import { readBuild, readNumber, readPrerelease } from '../semver/grammar.js';
import type { SemVer } from '../semver/version.js';
import { checkLength, inexact, npmVersion } from './bound.js';

const REST_OF_WORD = /[\w.+~:-]*/y;
const FOREIGN_SUFFIX = /^\d[\d.]*[A-Za-z_~:]/;

/** Reads a bound of an advisory: a SemVer version, whose minor and patch may be left out. */
export function readAdvisoryBound(scanner: Scanner): SemVer {
  const { text: input, position } = scanner;
  REST_OF_WORD.lastIndex = position;
  const bound = { text: REST_OF_WORD.exec(input)?.[0] ?? '', input, position };
  checkLength(bound, bound.text);
  // Such as 1.0.0.RELEASE or 2.0rc1: well-formed in another ecosystem, and ordered by its rules.
  if (FOREIGN_SUFFIX.test(bound.text)) throw inexact(bound, 'has a suffix that SemVer lacks');

  const numbers = [readNumber(scanner, 'a version')];
  while (scanner.accept('.')) numbers.push(readNumber(scanner, 'a number'));
  const prerelease = readPrerelease(scanner);
  readBuild(scanner);
  return npmVersion(bound, numbers, prerelease);
}
