import { CliError, printable } from '../terminal.js';

export const FAILURE = 1;
/** What scripts written for pysemver expect of its commands, whatever went wrong. */
export const PYSEMVER_FAILURE = 2;

/** As much of `process` as the commands use. */
export interface Host {
  readonly stdin: AsyncIterable<Uint8Array> & { readonly isTTY?: boolean };
  readonly stdout: { write(text: string): unknown };
  readonly stderr: { write(text: string): unknown };
  exitCode?: number | string | null | undefined;
  exit(code: number): never;
}

/** The options that hold for every subcommand. */
interface SharedOptions {
  readonly scheme: string;
  readonly json?: boolean;
  readonly silent?: boolean;
  readonly ignoreInvalidVersions: boolean;
}

/** One run of a subcommand: where it reads and writes, and how it fails. */
export class Session {
  constructor(
    readonly host: Host,
    readonly options: SharedOptions,
  ) {}

  async run(job: (session: Session) => Promise<void>, failure: number): Promise<void> {
    try {
      await job(this);
    } catch (error) {
      if (!(error instanceof CliError || isVersionError(error))) throw error;
      this.host.stderr.write(`error: ${printable(error.message)}\n`);
      this.host.exitCode = failure;
    }
  }

  /** Prints a result, and a list one item a line. `--json` prints `data`. */
  print(result: unknown, data: unknown = result): void {
    const lines = this.options.json ? [JSON.stringify(data)] : [result].flat();
    if (lines.length > 0) this.host.stdout.write(`${printable(lines.join('\n'))}\n`);
  }

  warn(message: string): void {
    if (!this.options.silent) this.host.stderr.write(`warning: ${printable(message)}\n`);
  }
}

/** By name, since this file is loaded for every command and the toolkit only for these. */
export function isVersionError(error: unknown): error is Error {
  return error instanceof Error && error.name === 'VersionError';
}
