import { resolve } from 'node:path';
import type { Served } from '../../client/live/feed.js';
import type { Printing } from '../../core/formats/print.js';
import { pause } from '../../support/pause.js';
import { messageOf } from '../../support/text.js';
import { writeAtomically } from '../files.js';
import { type FollowOptions, followOutput, outputOf } from '../following.js';
import { formatOutput, printFormatted } from '../output/formats.js';
import { Child } from '../process/child.js';
import { warnUnpublished } from '../remote.js';
import { CliError, reportFailure, tell } from '../terminal.js';
import { nameOf, type TrialOptions, Trials, type User } from '../trials.js';

const RETRY_MS = 3000;

interface WatchOptions extends FollowOptions, TrialOptions, Printing {
  readonly out?: string;
  readonly exec?: string;
}

export async function watch(reference: string, options: WatchOptions): Promise<void> {
  const { out, exec } = options;
  if (out === undefined && (exec ?? options.splay) !== undefined)
    throw new CliError(`--${exec === undefined ? 'splay' : 'exec'} needs --out`);
  if (out && options.cache && resolve(out) === resolve(options.cache))
    throw new CliError('--out and --cache must be two files');

  const stopped = new AbortController();
  const fail = (error: unknown) => {
    reportFailure(error);
    stopped.abort();
  };
  const file = out === undefined ? undefined : new KeptFile(out, options, stopped.signal, fail);
  const config = await followOutput(reference, options, {
    requireFit: (output) => formatOutput(output, options),
    onLapse: fail,
    runner: new Trials(file ?? { isDisturbedBy: () => false, use: async () => {} }, options),
  });
  if (stopped.signal.aborted) return config.end(false);
  stopped.signal.addEventListener('abort', () => config.end(!process.exitCode));
  for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => stopped.abort());
  if (file) return;

  const show = () => {
    if (!config.published) warnUnpublished(config.id);
    tell(`${config.id} at revision ${config.revision}:`);
    printFormatted(outputOf(config), options);
  };
  config.onChange(show);
  show();
}

/** A file that holds the value, and the command that follows each change of it. */
class KeptFile implements User {
  /** What it holds, unless the command has failed on that. */
  #text: string | undefined;
  #hasBeenWritten = false;
  #command: Child | undefined;

  /** @param onFatal Hears if even the first write fails. */
  constructor(
    private readonly path: string,
    private readonly options: WatchOptions,
    private readonly stopped: AbortSignal,
    private readonly onFatal: (error: unknown) => void,
  ) {
    stopped.addEventListener('abort', () => this.#command?.stop());
  }

  isDisturbedBy(value: Served): boolean {
    return formatOutput(outputOf(value), this.options) !== this.#text;
  }

  async use(value: Served, over: AbortSignal): Promise<void> {
    const { exec } = this.options;
    if (value.published === false) warnUnpublished(value.id);
    const text = formatOutput(outputOf(value), this.options);
    if (text === this.#text || !(await this.#write(text, over))) return;
    this.#text = text;
    tell(`Wrote ${nameOf(value)} to ${this.path}.`);
    if (exec === undefined || this.stopped.aborted) return;
    this.#command = Child.inShell(exec);
    const code = await this.#command.ended;
    if (code === 0) return;
    this.#text = undefined;
    // Its words stay out of this, as the server hears it, and they may hold a password.
    throw new CliError(`--exec ended with code ${code}`);
  }

  /** A full disk is not the value's fault, so this goes on trying. */
  async #write(text: string, over: AbortSignal): Promise<boolean> {
    while (!over.aborted && !this.stopped.aborted) {
      try {
        await writeAtomically(this.path, text, { durable: true });
        this.#hasBeenWritten = true;
        return true;
      } catch (error) {
        if (this.#hasBeenWritten) tell(`warning: ${messageOf(error)}; still trying`);
        else this.onFatal(error);
        await pause(RETRY_MS, over);
      }
    }
    return false;
  }
}
