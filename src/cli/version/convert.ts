import { convertRange, type RangeSyntax } from '../../versions/convert/index.js';
import { CliError } from '../terminal.js';
import type { Session } from './session.js';
import { readText } from './stdin.js';

export async function convert(session: Session, range: string, from: RangeSyntax): Promise<void> {
  if (session.options.scheme !== 'semver') {
    throw new CliError('convert always prints an npm range; name the syntax with --from alone');
  }
  const conversion = convertRange(range === '-' ? (await readText(session)).trim() : range, from);
  session.print(conversion.range, conversion);
  for (const warning of conversion.warnings) session.warn(warning);
  if (conversion.includePrerelease && !session.options.json) {
    session.warn('Pre-releases match as in the original only with includePrerelease');
  }
}
