import { quote } from '../../support/text.js';
import type { Scheme, Version } from '../../versions/scheme.js';
import { CliError } from '../terminal.js';
import type { Session } from './session.js';

/** A scheme, with how it reads a word of stdin and how it writes a version in full. */
export interface Notation<V extends Version = Version> {
  readonly scheme: Scheme<V>;
  read(word: string): V;
  inFull(version: V): string;
}

// Each scheme is loaded only when it is asked for: starting up is most of what a command costs.
export async function loadNotation({ options }: Session): Promise<Notation> {
  switch (options.scheme) {
    case 'semver': {
      const { semver } = await import('../../versions/semver/scheme.js');
      return { scheme: semver, read: semver.parseTolerant, inFull: String };
    }
    case 'kong': {
      const { kong } = await import('../../versions/kong/index.js');
      return { scheme: kong, read: kong.parse, inFull: String };
    }
    case 'perl': {
      const { perl } = await import('../../versions/perl/index.js');
      const notation: Notation<ReturnType<typeof perl.parse>> = {
        scheme: perl,
        read: perl.parse,
        inFull: (version) => version.normal(),
      };
      return notation;
    }
    default:
      throw new CliError(`unknown scheme ${quote(options.scheme)}: use semver, kong or perl`);
  }
}

/** For a command that makes a new version: only SemVer says what comes next. */
export function requireSemver({ options }: Session, command: string): void {
  if (options.scheme === 'semver') return;
  throw new CliError(
    `${command} follows SemVer's rules, so it cannot serve --scheme ${quote(options.scheme)}; ` +
      'check, compare, normalize, sort, filter and max serve every scheme',
  );
}
