import { pause } from '../../support/pause.js';
import { Child, IS_WINDOWS, isEnding, STOP_GRACE_MS } from './child.js';

const PASSED_ON: readonly NodeJS.Signals[] = [
  'SIGINT',
  'SIGTERM',
  'SIGQUIT',
  'SIGHUP',
  'SIGUSR1',
  'SIGUSR2',
  'SIGWINCH',
  'SIGALRM',
  'SIGABRT',
  'SIGPWR',
  'SIGBREAK',
];
/** Servers such as Gunicorn take these for commands. A job that shares a terminal must stop on them instead. */
const JOB_CONTROL: readonly NodeJS.Signals[] = ['SIGTTIN', 'SIGTTOU'];

/** How a program is ending for good. */
export interface Ending {
  /** Whether it has failed of itself, and not on being told to stop. */
  readonly isFailure: boolean;
  readonly code: Promise<number>;
}

interface ProgramOptions {
  readonly sharesTerminal: boolean;
  /** Hears that it has failed, and gives whether it will be started again. */
  onFailure(code: number): boolean;
}

/** A command that stands in for this process: it gets our signals, and can be restarted with other variables. */
export class Program {
  readonly ending: Promise<Ending>;
  /** Those that it was last started with. */
  variables: ReadonlyMap<string, string> | undefined;
  #end!: (ending: Ending) => void;
  #child: Child | undefined;
  #phase: 'running' | 'restarting' | 'failed' | 'ending' = 'restarting';
  #wasSignalled = false;
  /** Until then it may be ending on a signal that was passed on. */
  #mayEndUntil = 0;

  constructor(
    private readonly command: readonly string[],
    private readonly options: ProgramOptions,
  ) {
    this.ending = new Promise((resolve) => {
      this.#end = resolve;
    });
  }

  get isRunning(): boolean {
    return this.#phase === 'running';
  }

  /** @param unless Aborted if other variables are to follow, so that it need not start with these. */
  async start(variables: ReadonlyMap<string, string>, unless?: AbortSignal): Promise<void> {
    if (this.#isEnding()) return;
    const wasRunning = this.isRunning;
    this.#phase = 'restarting';
    if (wasRunning) await this.#child?.stop();
    if (this.#isEnding() || unless?.aborted) return;
    if (!this.#child) this.#passOnSignals();

    const child = new Child(this.command, {
      variables,
      sharesTerminal: this.options.sharesTerminal,
    });
    this.#child = child;
    this.variables = variables;
    this.#phase = 'running';
    this.#wasSignalled = false;
    this.#mayEndUntil = 0;
    child.ended.then((code) => {
      if (child !== this.#child || !this.isRunning) return;
      const isFailure = code !== 0 && !this.#wasSignalled;
      this.#phase = 'failed';
      if (!(isFailure && child.hasStarted && this.options.onFailure(code))) this.#finish(isFailure);
    });
  }

  /**
   * Waits until a signal that may end it has had time to. SIGQUIT makes Java print its threads, but
   * makes nginx finish its requests and exit, and a restart meanwhile would undo that.
   */
  async outlivesSignal(unless: AbortSignal): Promise<void> {
    const left = this.#mayEndUntil - performance.now();
    if (left > 0 && this.isRunning) await pause(left, unless);
  }

  /** If it has failed, it will not be started again after all. */
  giveUp(): void {
    if (this.#phase === 'failed') this.#finish(true);
  }

  #isEnding(): boolean {
    return this.#phase === 'ending';
  }

  #finish(isFailure: boolean): void {
    this.#phase = 'ending';
    this.#end({ isFailure, code: (this.#child as Child).ended });
  }

  #passOnSignals(): void {
    for (const signal of PASSED_ON.concat(this.options.sharesTerminal ? [] : JOB_CONTROL)) {
      process.on(signal, () => {
        this.#wasSignalled ||= signal !== 'SIGWINCH';
        this.#child?.signal(signal);
        if (!isEnding(signal)) return;
        // Whoever sends SIGTERM waits for the exit, however long it takes, and wants no restart.
        if (signal === 'SIGTERM' || !this.isRunning) this.#finish(false);
        else this.#mayEndUntil = performance.now() + STOP_GRACE_MS;
      });
    }
    process.on('SIGCONT', () => this.#child?.signal('SIGCONT'));
    if (IS_WINDOWS) return;
    process.on('SIGTSTP', () => {
      this.#child?.signal('SIGSTOP');
      process.kill(process.pid, 'SIGSTOP');
    });
  }
}
