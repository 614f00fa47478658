import { isDeepStrictEqual } from 'node:util';
import type { Served } from '../../client/live/feed.js';
import { type Naming, variablesOf } from '../../core/formats/variables.js';
import type { JsonObject } from '../../json/value.js';
import { runAtOnce } from '../../support/task.js';
import { formatSize, listSome, quote } from '../../support/text.js';
import { type FollowOptions, followOutput, outputOf } from '../following.js';
import { adviseOnNames } from '../output/variable-advice.js';
import { warnOnce } from '../output/warn-once.js';
import { IS_WINDOWS } from '../process/child.js';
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
  readonly overwrite?: boolean;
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
  const variablesIn = (value: { text: string }) => settable(outputOf(value), options);
  const isDisturbedBy = (value: Served) =>
    !program.isRunning || !isDeepStrictEqual(variablesIn(value), program.variables);
  const trials = new Trials(
    {
      isDisturbedBy,
      async use(value, { over }) {
        if (value.published === false) warnUnpublished(value.id);
        await program.outlivesSignal(over);
        if (over.aborted) return;
        if (!isDisturbedBy(value)) return;
        if (program.isRunning) tell(`Restarting for ${nameOf(value)}.`);
        await program.start(variablesIn(value), over);
      },
      get variables() {
        return program.variables;
      },
      beforeBlame: (over) => program.outlivesSignal(over),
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
    await program.start(variablesIn(config));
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

/** Without those that it must not set, so that a change to one of them restarts nothing. It warns of them. */
function settable(output: JsonObject, options: RunOptions): Map<string, string> {
  const ignoresCase = options.style === 'dotnet' || IS_WINDOWS;
  const fold = (name: string) => (ignoresCase ? name.toLowerCase() : name);
  const inherited = new Map(Object.keys(process.env).map((name) => [fold(name), name]));
  const variables = new Map<string, string>();
  const loaders: string[] = [];
  const shadowed: string[] = [];
  for (const [name, value] of variablesFor(output, options)) {
    const existing = inherited.get(fold(name));
    if (loadsCode(name, value)) loaders.push(name);
    else if (existing === undefined || options.overwrite) variables.set(existing ?? name, value);
    else if (process.env[existing] !== value) shadowed.push(existing);
  }
  adviseOnNames(output, options);
  if (loaders.length > 0)
    warnOnce(
      `not setting ${listSome(loaders, 100)}, by which a program loads or trusts code; a --prefix such as APP_ avoids that`,
    );
  if (shadowed.length > 0)
    warnOnce(
      `not setting ${listSome(shadowed, 100)}, which the environment has with another value; add --overwrite, or a --prefix`,
    );
  return variables;
}
