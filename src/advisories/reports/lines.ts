import { countLeading } from '../../versions/algebra/search.js';
import type { Finding } from '../finding.js';
import type { Path } from '../input/errors.js';

/**
 * The line, from 1, at which a file has each of its findings.
 *
 * @param offsetOf Finds a declaration, in a file that has those.
 */
export function linesOf(
  text: string,
  findings: readonly Finding[],
  offsetOf?: (path: Path) => number,
): number[] {
  const lineEnds = Array.from(text.matchAll(/\r\n?|\n/g), ({ index }) => index);
  return findings.map((finding) => {
    const offset = finding.path && offsetOf ? offsetOf(finding.path) : offsetOfEntry(text, finding);
    return 1 + countLeading(lineEnds, (end) => end < offset);
  });
}

const BEFORE_NAME = /(?<=^|[\s"':]|[\s"']\/|node_modules\/)/y;

// After the name, pnpm and Bun have "@1.2.3" or "/1.2.3"; npm and Yarn have it on the next line.
const VERSION_AFTER_NAME = /(?:["@][^\r\n]{0,2000}[\r\n]\s*"?version"?:? "?|[@/])([\dA-Za-z.+-]+)/y;

/** The readers keep no places, as only this report needs them. Failing all else, the top. */
function offsetOfEntry(text: string, { name, version }: Finding): number {
  let firstMention: number | undefined;
  for (let at = text.indexOf(name); at !== -1; at = text.indexOf(name, at + 1)) {
    BEFORE_NAME.lastIndex = at;
    if (!BEFORE_NAME.test(text)) continue;
    VERSION_AFTER_NAME.lastIndex = at + name.length;
    if (VERSION_AFTER_NAME.exec(text)?.[1] === version) return at;
    firstMention ??= at;
  }
  return firstMention ?? 0;
}
