import { readFile } from 'node:fs/promises';
import { resolve } from 'node:path';
import type { Served } from '../../client/live/feed.js';
import type { Turn } from '../../client/live/keeper.js';
import type { Printing } from '../../core/formats/print.js';
import { pause } from '../../support/pause.js';
import { messageOf } from '../../support/text.js';
import { type FollowOptions, followOutput, outputOf } from '../following.js';
import { formatOutput, printFormatted } from '../output/formats.js';
import { writeOutFile } from '../output/out-file.js';
import { Child } from '../process/child.js';
import { warnUnpublished } from '../remote.js';
import { CliError, reportFailure, tell } from '../terminal.js';
import { LONGEST_CHECK_SECONDS, nameOf, type TrialOptions, Trials, type User } from '../trials.js';

const RETRY_MS = 3000;
const SLOW_EXEC_SECONDS = 10;

interface WatchOptions extends FollowOptions, TrialOptions, Printing {
  readonly out?: string;
  readonly inPlace?: boolean;
  readonly exec?: string;
  readonly execTimeout?: number;
}

export async function watch(reference: string, options: WatchOptions): Promise<void> {
  // What goes to stdout may well end up in a log.
  const { out, exec, reveal = out !== undefined } = options;
  if (out === undefined && (exec ?? options.splay) !== undefined)
    throw new CliError(`--${exec === undefined ? 'splay' : 'exec'} needs --out`);
  if (out === undefined && options.inPlace) throw new CliError('--in-place needs --out');
  if (exec === undefined && options.execTimeout !== undefined)
    throw new CliError('--exec-timeout needs --exec');
  if (out && options.cache && resolve(out) === resolve(options.cache))
    throw new CliError('--out and --cache must be two files');

  const stopped = new AbortController();
  const fail = (error: unknown) => {
    reportFailure(error);
    stopped.abort();
  };
  const file = out === undefined ? undefined : new KeptFile(out, options, stopped.signal, fail);
  const config = await followOutput(
    reference,
    { ...options, reveal },
    {
      requireFit: (output) => formatOutput(output, options),
      onLapse: fail,
      runner: new Trials(file ?? { isDisturbedBy: () => false, use: async () => {} }, options),
    },
  );
  if (stopped.signal.aborted) return config.end(false);
  stopped.signal.addEventListener('abort', () => config.end(!process.exitCode));
  for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => stopped.abort());
  if (file) return;

  process.stdout.once('error', () => stopped.abort());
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
  /** What it held at start-up, if that was something else. */
  #found: string | undefined;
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

  async use(value: Served, { isOnTrial, over }: Turn): Promise<void> {
    if (value.published === false) warnUnpublished(value.id);
    const text = formatOutput(outputOf(value), this.options);
    if (!this.#hasBeenWritten && isOnTrial)
      this.#found = await readFile(this.path, 'utf8').catch(() => undefined);
    const hasSecrets = value.masked !== undefined;
    if (text === this.#text || !(await this.#write(text, over, hasSecrets))) return;
    if (text === this.#found) this.#found = undefined;
    this.#text = text;
    tell(`Wrote ${nameOf(value)} to ${this.path}.`);
    await this.#exec(isOnTrial);
  }

  /** What was there before is better than what has failed. */
  async onStranded(): Promise<boolean> {
    if (this.#found === undefined || !(await this.#write(this.#found, this.stopped))) return true;
    this.#text = undefined;
    tell(`Put back what ${this.path} held before.`);
    await this.#exec(true).catch((error: unknown) => tell(`warning: ${messageOf(error)}`));
    return false;
  }

  async #exec(isOnTrial: boolean): Promise<void> {
    const { exec, execTimeout = isOnTrial ? LONGEST_CHECK_SECONDS : 0 } = this.options;
    if (exec === undefined || this.stopped.aborted) return;
    const command = Child.inShell(exec);
    this.#command = command;
    let isLate = false;
    const stop = () => {
      isLate = true;
      command.stop();
    };
    const ending = execTimeout
      ? `it is ended after ${execTimeout} s`
      : '--exec-timeout would end it';
    const warn = () =>
      isLate ||
      tell(
        `warning: --exec has been running for ${SLOW_EXEC_SECONDS} s, and changes wait for it; ${ending}`,
      );
    const timers = [setTimeout(warn, SLOW_EXEC_SECONDS * 1000)];
    if (execTimeout) timers.push(setTimeout(stop, execTimeout * 1000));
    const code = await command.ended;
    timers.forEach(clearTimeout);
    if ((code === 0 && !isLate) || this.stopped.aborted) return;
    this.#text = undefined;
    // Its words stay out of this, as the server hears it, and they may hold a password.
    throw new CliError(
      isLate
        ? `--exec took over ${execTimeout} s, and was ended`
        : `--exec ended with code ${code}`,
    );
  }

  /** A full disk is not the value's fault, so this goes on trying. */
  async #write(text: string, over: AbortSignal, hasSecrets = false): Promise<boolean> {
    while (!over.aborted && !this.stopped.aborted) {
      try {
        await writeOutFile(this.path, text, { ...this.options, hasSecrets });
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
