import { type ChildProcess, execFile } from 'node:child_process';
import { once } from 'node:events';
import { constants } from 'node:os';
import { setTimeout as sleep } from 'node:timers/promises';
// Node's own cannot start a .cmd file on Windows, such as npm.
import spawn from 'cross-spawn';
import { quote } from '../../support/text.js';
import { tell } from '../terminal.js';

export const STOP_GRACE_MS = 10_000;
const LEFTOVER_GRACE_MS = 2000;
const POLL_MS = 20;
const OUR_SECRETS = [
  'STEMMA_TOKEN',
  'STEMMA_TOKEN_FILE',
  'STEMMA_ADMIN_TOKEN',
  'STEMMA_OIDC_CLIENT_SECRET',
  'STEMMA_SECRET_KEY',
  'STEMMA_SECRET_KEY_FILE',
];
export const IS_WINDOWS = process.platform === 'win32';

/** These mean "end" to nearly every process. The others, such as SIGHUP, mean something only to the first. */
const ENDING_SIGNALS: readonly NodeJS.Signals[] = ['SIGINT', 'SIGTERM', 'SIGQUIT'];

export function isEnding(signal: NodeJS.Signals): boolean {
  return ENDING_SIGNALS.includes(signal);
}

interface ChildOptions {
  /** Beside those of this process, or in their place. */
  readonly variables?: ReadonlyMap<string, string>;
  /** Leave it in our process group, where it can use the terminal as any command does. */
  readonly sharesTerminal?: boolean;
  /** Whether what it starts may outlive it, as a daemon that a script restarts, if it ends by itself. */
  readonly mayLeaveOthers?: boolean;
  readonly shell?: boolean;
}

/** Someone's command, in a process group of its own, so that all that it starts can be ended with it. */
export class Child {
  /** Its exit code as a shell would give it, once its group has gone too. */
  readonly ended: Promise<number>;
  readonly #process: ChildProcess;
  readonly #hasGroup: boolean;
  #wasStopped = false;

  static inShell(command: string): Child {
    return new Child([command], { shell: true, mayLeaveOthers: true });
  }

  constructor(
    [program = '', ...args]: readonly string[],
    private readonly options: ChildOptions,
  ) {
    const { variables = [], sharesTerminal, shell } = options;
    const env = { ...process.env, ...Object.fromEntries(variables) };
    for (const name of OUR_SECRETS) delete env[name];
    this.#hasGroup = !IS_WINDOWS && !sharesTerminal;
    this.#process = spawn(program, args, {
      env,
      shell,
      stdio: 'inherit',
      detached: this.#hasGroup,
    });
    this.ended = this.#wait(program);
  }

  /** False if there is no such command, or it cannot be run. */
  get hasStarted(): boolean {
    return this.#process.pid !== undefined;
  }

  signal(signal: NodeJS.Signals): void {
    // There a signal can only kill, and the console has told the child what it has told us.
    if (IS_WINDOWS) return;
    if (this.#hasGroup && (isEnding(signal) || signal === 'SIGSTOP' || signal === 'SIGCONT'))
      this.#signalGroup(signal);
    // The terminal has sent those that come from the keyboard to the child as well.
    else if (!this.options.sharesTerminal || signal === 'SIGTERM' || !isEnding(signal))
      this.#process.kill(signal);
  }

  /** Asks it to end, and after a while no longer asks. */
  async stop(): Promise<void> {
    this.#wasStopped = true;
    if (IS_WINDOWS) this.#killTree();
    else this.signal('SIGTERM');
    const timer = setTimeout(() => this.#process.kill('SIGKILL'), STOP_GRACE_MS);
    await this.ended;
    clearTimeout(timer);
  }

  async #wait(program: string): Promise<number> {
    const { pid } = this.#process;
    const watchdog = pid && !IS_WINDOWS ? startWatchdog(this.#hasGroup ? -pid : pid) : undefined;
    try {
      const [code, signal] = await once(this.#process, 'exit');
      const mayLeaveOthers = this.options.mayLeaveOthers && !this.#wasStopped;
      if (this.#hasGroup && !mayLeaveOthers) await this.#endLeftovers();
      return code ?? 128 + constants.signals[signal as NodeJS.Signals];
    } catch (error) {
      const isMissing = (error as NodeJS.ErrnoException).code === 'ENOENT';
      tell(
        `error: cannot run ${quote(program)}: ${isMissing ? 'there is no such command' : 'it is not executable'}`,
      );
      return isMissing ? 127 : 126;
    } finally {
      watchdog?.kill('SIGKILL');
    }
  }

  /** Windows has no groups, and killing the shell of a .cmd file would leave its program running. */
  #killTree(): void {
    const { pid, exitCode, signalCode } = this.#process;
    // Once it has ended, its id may be another's.
    if (pid === undefined || (exitCode ?? signalCode) !== null) return;
    execFile('taskkill', ['/pid', String(pid), '/t', '/f'], () => this.#process.kill());
  }

  async #endLeftovers(): Promise<void> {
    const deadline = performance.now() + LEFTOVER_GRACE_MS;
    for (let isThere = this.#signalGroup('SIGTERM'); isThere; isThere = this.#signalGroup(0)) {
      if (performance.now() > deadline) return void this.#signalGroup('SIGKILL');
      await sleep(POLL_MS);
    }
  }

  /** Gives whether any process was there. */
  #signalGroup(signal: NodeJS.Signals | 0): boolean {
    try {
      return this.#process.pid !== undefined && process.kill(-this.#process.pid, signal);
    } catch {
      return false;
    }
  }
}

/** If this process is killed outright, the pipe to this small shell closes, and it ends the child for us. */
function startWatchdog(target: number): ChildProcess {
  const script = 'read -r _; kill -s TERM -- "$0" && sleep 2 && kill -s KILL -- "$0"';
  const watchdog = spawn('/bin/sh', ['-c', script, String(target)], {
    detached: true,
    stdio: ['pipe', 'ignore', 'ignore'],
    env: { PATH: '/usr/bin:/bin' },
  });
  // An image may have no shell.
  return watchdog.on('error', () => {});
}
