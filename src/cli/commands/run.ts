import { isDeepStrictEqual } from 'node:util';
import type { Served } from '../../client/live/feed.js';
import { type Naming, variablesOf } from '../../core/formats/variables.js';
import type { JsonObject } from '../../json/value.js';
import { runAtOnce } from '../../support/task.js';
import { formatSize, listSome, quote } from '../../support/text.js';
import { type FollowOptions, followOutput, outputOf } from '../following.js';
import { loadsCode } from '../process/loaders.js';
import { Program } from '../process/program.js';
import { warnUnpublished } from '../remote.js';
import { CliError, tell } from '../terminal.js';
import { nameOf, type TrialOptions, Trials } from '../trials.js';

/** Linux starts no program with a longer variable, nor with much more of them all. */
const LONGEST_VARIABLE = 128 * 1024 - 1;
const MOST_BYTES = 2 ** 20;

interface RunOptions extends FollowOptions, TrialOptions, Naming {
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
  const { watch, settle, check, splay } = options;
  if (!watch && (settle ?? check ?? splay) !== undefined)
    throw new CliError('--settle, --check and --splay need --watch');

  const program: Program = new Program(command, {
    sharesTerminal: process.stdin.isTTY && !watch,
    onFailure: (code) => trials.fail(new CliError(`the program ended with code ${code}`)),
  });
  const variablesIn = (value: { text: string }) => variablesFor(outputOf(value), options);
  const isDisturbedBy = (value: Served) =>
    !program.isRunning || !isDeepStrictEqual(settable(variablesIn(value)), program.variables);
  const trials = new Trials(
    {
      isDisturbedBy,
      async use(value, { over }) {
        if (value.published === false) warnUnpublished(value.id);
        warnOfLoaders(variablesIn(value));
        if (!isDisturbedBy(value)) return;
        if (program.isRunning) tell(`Restarting for ${nameOf(value)}.`);
        await program.start(settable(variablesIn(value)), over);
      },
      get variables() {
        return program.variables;
      },
      onStranded() {
        program.giveUp();
        return program.isRunning;
      },
    },
    options,
  );
  const config = await followOutput(reference, options, {
    requireFit: (output) => variablesFor(output, options),
    ...(watch ? { runner: trials } : { once: true }),
  });
  if (!watch) {
    if (!config.published) warnUnpublished(config.id);
    warnOfLoaders(variablesIn(config));
    await program.start(settable(variablesIn(config)));
  }

  // At once, or a check would find the program stopping, and blame its value.
  const { code, isFailure } = await program.ending;
  // One that has read only once is no longer there to wait for, however it has ended.
  [process.exitCode] = await Promise.all([code, config.end(!isFailure || !watch)]);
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
  return new Map(
    [...variables].filter(
      ([name, value]) => !Object.hasOwn(process.env, name) && !loadsCode(name, value),
    ),
  );
}

function warnOfLoaders(variables: ReadonlyMap<string, string>): void {
  const refused = [...variables].flatMap(([name, value]) => (loadsCode(name, value) ? name : []));
  if (refused.length > 0)
    tell(
      `warning: not setting ${listSome(refused, 100)}, by which a program loads or trusts code; a --prefix such as APP_ avoids that`,
    );
}
