import { count, listSome, quote } from '../../support/text.js';
import type { Warning } from '../../wire/commits.js';
import { WARNING_CODES } from '../../wire/names.js';
import { invalidRequest, StemmaError } from '../errors.js';

/** What `strict` makes of warnings. */
export function refuseIfAny(warnings: readonly Warning[]): void {
  const [first] = warnings;
  if (!first) return;
  const message = `strict mode refuses ${count(warnings.length, 'warning')}${warnings.length > 1 ? '; the first is' : ''}: ${first.message}`;
  throw new StemmaError('warnings', message, { warnings });
}

/** @param failOn Codes, in a list or separated by commas. */
export function codesIn(failOn: string | readonly string[] = []): string[] {
  const codes = [failOn].flat().flatMap((each) =>
    String(each)
      .split(',')
      .map((code) => code.trim()),
  );
  const odd = codes.find((code) => !WARNING_CODES.some((known) => known === code));
  if (odd === undefined) return codes;
  const known = listSome(WARNING_CODES, WARNING_CODES.length);
  throw invalidRequest(`no warning or notice has the code ${quote(odd)}; there are ${known}`);
}

/** What `failOn` makes of warnings and notices. */
export function refuseCodes(
  codes: readonly string[],
  {
    warnings = [],
    notices = [],
  }: { readonly warnings?: readonly Warning[]; readonly notices?: readonly Warning[] },
): void {
  const found = [...warnings, ...notices].filter(({ code }) => codes.includes(code));
  const [first] = found;
  if (!first) return;
  const message = `"failOn" refuses ${first.code}: ${first.message}`;
  throw new StemmaError('warnings', message, { warnings: found });
}
