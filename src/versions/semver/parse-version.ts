import type { Numeral } from '../numeral.js';
import { Scanner } from '../scanner.js';
import { type Fields, readStrict } from './grammar.js';
import { fromFields, SemVer } from './version.js';

type Grammar = (scanner: Scanner) => Fields;

/** Up to here, making a `bigint` costs about the same for each digit. Beyond, ever more. */
const LONG_TEXT = 4096;

/** Reads a version in linear time: by default, with no leading `v` and no whitespace. */
export function parseVersion(text: string, read: Grammar = readStrict): SemVer {
  return text.length > LONG_TEXT ? parseLong(text, read) : parseNow(text, read);
}

function parseNow(text: string, read: Grammar): SemVer {
  return fromFields(read(new Scanner(text, 'version')));
}

class SyntaxChecker extends Scanner {
  override numeralFrom(): Numeral {
    return 0;
  }
}

/** Checks the text at once, and converts its numbers when the first of them is needed. */
function parseLong(text: string, read: Grammar): SemVer {
  const { build } = read(new SyntaxChecker(text, 'version'));
  let parsed: SemVer | undefined;
  const later = (field: keyof Fields): PropertyDescriptor => ({
    enumerable: true,
    get() {
      parsed ??= parseNow(text, read);
      return parsed[field];
    },
  });
  return Object.freeze(
    Object.create(SemVer.prototype, {
      major: later('major'),
      minor: later('minor'),
      patch: later('patch'),
      prerelease: later('prerelease'),
      build: { enumerable: true, value: build },
    }),
  );
}
