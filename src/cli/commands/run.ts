import { isDeepStrictEqual } from 'node:util';
import { type Naming, variablesOf } from '../../core/formats/variables.js';
import type { JsonObject } from '../../json/value.js';
import { runAtOnce } from '../../support/task.js';
import { formatSize, listSome, quote } from '../../support/text.js';
import { type FollowOptions, followOutput, outputOf } from '../following.js';
import { Child, isEnding } from '../process/child.js';
import { loadsCode } from '../process/loaders.js';
import { warnUnpublished } from '../remote.js';
import { CliError, tell } from '../terminal.js';

/** Linux starts no program with a longer variable, nor with much more of them all. */
const LONGEST_VARIABLE = 128 * 1024 - 1;
const MOST_BYTES = 2 ** 20;

const PASSED_ON: readonly NodeJS.Signals[] = [
  'SIGINT',
  'SIGTERM',
  'SIGQUIT',
  'SIGHUP',
  'SIGUSR1',
  'SIGUSR2',
  'SIGWINCH',
];

interface RunOptions extends FollowOptions, Naming {
  readonly watch?: boolean;
}

export async function run(
  reference: string,
  command: readonly string[],
  options: RunOptions,
): Promise<void> {
  // Without it, we would take those of the command's flags that we know for our own.
  if (!process.argv.includes('--'))
    throw new CliError(
      `put -- before the command, as in: stemma run ${reference} -- ${command[0]}`,
    );
  const config = await followOutput(reference, options, (output) => variablesFor(output, options));
  if (!config.published) warnUnpublished(config.id);
  if (!options.watch) await config.close();

  let variables = settable(variablesFor(outputOf(config), options));
  const start = () =>
    new Child(command, { variables, sharesTerminal: process.stdin.isTTY && !options.watch });
  let child = start();
  let isRestarting = false;
  let isEnded = false;

  for (const signal of PASSED_ON) {
    process.on(signal, () => {
      isEnded ||= isEnding(signal);
      child.signal(signal);
    });
  }
  process.on('SIGCONT', () => child.signal('SIGCONT'));
  if (process.platform !== 'win32') {
    process.on('SIGTSTP', () => {
      child.signal('SIGSTOP');
      process.kill(process.pid, 'SIGSTOP');
    });
  }
  config.onChange(() => {
    const next = settable(variablesFor(outputOf(config), options));
    if (isEnded || isDeepStrictEqual(next, variables)) return;
    variables = next;
    if (isRestarting) return;
    isRestarting = true;
    tell(`Restarting for ${config.id} at revision ${config.revision}.`);
    child.stop();
  });

  for (;;) {
    process.exitCode = await child.ended;
    if (!isRestarting || isEnded) break;
    isRestarting = false;
    child = start();
  }
  await config.close();
}

function variablesFor(output: JsonObject, naming: Naming): Map<string, string> {
  const variables = runAtOnce(variablesOf(output, naming));
  let total = 0;
  for (const [name, value] of variables) {
    const size = Buffer.byteLength(`${name}=${value}`);
    // With the pointer to it, and its terminator.
    total += size + 9;
    if (size > LONGEST_VARIABLE)
      throw new CliError(`${quote(name)} would be over 128 KiB, which no variable can hold`);
  }
  if (total > MOST_BYTES)
    throw new CliError(
      `the variables would be over ${formatSize(MOST_BYTES)} together; use watch --out`,
    );
  return variables;
}

/** Without those that are set already, so that a change to one of them restarts nothing. */
function settable(variables: ReadonlyMap<string, string>): Map<string, string> {
  const unset = [...variables].filter(([name]) => !Object.hasOwn(process.env, name));
  const refused = [...variables]
    .filter(([name, value]) => loadsCode(name, value))
    .map(([name]) => name);
  if (refused.length > 0)
    tell(
      `warning: not setting ${listSome(refused, 100)}, by which a program loads or trusts code; a --prefix such as APP_ avoids that`,
    );
  return new Map(unset.filter(([name]) => !refused.includes(name)));
}
