import { type Command, InvalidArgumentError, Option } from 'commander';
import { type Attributes, LONGEST_ATTRIBUTE, PERCENT, READER } from '../core/conditions/context.js';
import {
  OUTPUT_FORMATS,
  VARIABLE_DIALECTS,
  VARIABLE_PREFIX,
  VARIABLE_STYLES,
} from '../wire/names.js';

// What several commands' definitions share.

export interface RemoteOptions {
  readonly url: string;
  readonly json?: boolean;
}

export interface WriteOptions extends RemoteOptions {
  readonly message?: string;
  readonly dryRun?: boolean;
  readonly strict?: boolean;
  /** Codes, separated by commas. */
  readonly failOn?: string;
  readonly offset?: number;
  readonly override?: string;
  /** The id of the proposal to send the changes as. */
  readonly propose?: string;
  readonly stage?: readonly string[];
  readonly notBefore?: string;
  readonly abortAfter?: number;
  readonly restart?: boolean;
}

/** Adds a command that talks to a server. */
export function remoteCommand(parent: Command, usage: string, description: string): Command {
  return parent
    .command(usage)
    .description(description)
    .addOption(
      new Option('--url <url>', 'the address of the server')
        .env('STEMMA_URL')
        .default('http://localhost:3000'),
    )
    .option('--json', 'print JSON, for scripts');
}

/** Adds a command that makes a commit. */
export function writeCommand(parent: Command, usage: string, description: string): Command {
  return remoteCommand(parent, usage, description)
    .option('-m, --message <text>', "the commit's message: why the change is made")
    .option('--dry-run', 'show what would change, and store nothing')
    .addOption(strictOption())
    .option(
      '--fail-on <codes>',
      'fail on warnings and notices with these codes, such as drastic_change; separate them by commas',
      (text, earlier?: string) => (earlier ? `${earlier},${text}` : text),
    )
    .addOption(offsetOption())
    .option(
      '--override <reason>',
      'as an admin, go ahead without what the policies require; the log keeps the reason',
    );
}

/** Adds a command whose changes can also be sent as a proposal. */
export function changeCommand(parent: Command, usage: string, description: string): Command {
  return writeCommand(parent, usage, description)
    .addOption(
      new Option(
        '--propose <id>',
        'send the change as a proposal with this id, or amend that proposal',
      ).conflicts('override'),
    )
    .option(
      '--stage <spec>',
      "a stage of the proposal's rollout, such as staging, prod:5%:10m or prod:count=2:10m:proof=2:check=errors (repeatable)",
      repeatable,
    )
    .option(
      '--abort-after <readers>',
      'abort the rollout once this many readers have refused the candidate',
      wholeNumber(),
    )
    .option(
      '--not-before <time>',
      'start the rollout by itself at this time, or `now`; a proposal with no stages lands then',
      moment,
    )
    .option('--restart', 'amend the proposal even if it is rolling, which stops its rollout')
    .hook('preAction', (command) => {
      const { propose, stage, abortAfter, notBefore, restart } = command.opts();
      if (propose === undefined && (stage ?? abortAfter ?? notBefore ?? restart) !== undefined)
        command.error('error: --stage, --abort-after, --not-before and --restart need --propose');
    });
}

/** Adds the options that give a token or a grant its rights. */
export function withRights(command: Command): Command {
  return command
    .option(
      '--read <platforms>',
      'the platforms that it may read: names, prefixes such as "ios-*", or "*", separated by commas (repeatable)',
      names,
    )
    .option('--write <platforms>', 'the platforms that it may write, and so also read', names)
    .option(
      '--secrets <platforms>',
      'the platforms whose secrets it may reveal in the outputs that it reads',
      names,
    )
    .option(
      '--env <environments>',
      'the environments in which its rights also apply, or "*" for all',
      names,
    )
    .option(
      '--default-env <name>',
      'the environment that it reads when a request names none; a token that cannot write and has one --env gets that by default',
    )
    .option(
      '--overlays-only',
      'let it write overlays, but not the base, which all environments share',
    )
    .option(
      '--plan-only',
      'let it use its right to write only for dry runs, as a check of pull requests does',
    )
    .option(
      '--admin',
      'give it every right, including those to contracts, recalls, tokens and backups',
    );
}

/** Adds the options that name environment variables. */
export function withNaming(command: Command): Command {
  return command
    .option('--prefix <text>', 'put this before the name of each variable', prefix)
    .addOption(
      new Option(
        '--style <style>',
        'how to name variables: upper gives API_URL (the default), exact api_url, and dotnet api__url',
      ).choices(VARIABLE_STYLES),
    );
}

/** Adds the options that say how an output is printed. */
export function withFormat(command: Command): Command {
  const format = new Option(
    '--format <format>',
    'the format of the output (default: json)',
  ).choices(OUTPUT_FORMATS);
  const dialect = new Option(
    '--dialect <program>',
    'with --format env, quote the variables for this program (default: sh)',
  ).choices(VARIABLE_DIALECTS);
  return withNaming(command.addOption(format))
    .addOption(dialect)
    .hook('preAction', () => {
      const options = command.opts();
      // The ending of the file says enough.
      options.format ??= /\.(ya?ml|env|properties)(?:\.(?!json)\w+)?$/
        .exec(options.out ?? '')?.[1]
        ?.replace('yml', 'yaml');
      if (options.json && (options.format ?? 'json') !== 'json' && !options.resolved)
        command.error('error: give --json or another format, not both');
      if (
        options.format !== 'env' &&
        (options.prefix ?? options.style ?? options.dialect) !== undefined
      )
        command.error('error: --prefix, --style and --dialect need --format env');
    });
}

function prefix(text: string): string {
  if (VARIABLE_PREFIX.test(text)) return text;
  throw new InvalidArgumentError('Use letters, digits and "_", and start with no digit.');
}

export function cacheOption(): Option {
  return new Option(
    '--cache <file>',
    'keep the last good output in this file, and start from it if the server cannot be reached',
  );
}

export function readerOption(): Option {
  return new Option(
    '--reader <id>',
    "the reader's lasting name, by which stages and cases choose who gets a value",
  );
}

export function bucketOption(): Option {
  return new Option(
    '--bucket <number>',
    "the reader's lasting number from 0 to 99, in place of --reader",
  )
    .argParser(wholeNumber(99))
    .conflicts('reader');
}

export function contextOption(): Option {
  const help =
    'an attribute or the version of the reader, to choose cases by, such as country=DE or version=4.3.1; a warning names any that the store would ignore (repeatable)';
  return new Option('--context <name=value>', help).argParser(attribute);
}

function attribute(text: string, earlier: Attributes = {}): Attributes {
  const [, name, value = ''] = /^([^=]+)=(.+)$/s.exec(text) ?? [];
  if (!name) throw new InvalidArgumentError('Give NAME=VALUE, such as country=DE.');
  if (name === READER || name === PERCENT)
    throw new InvalidArgumentError('That is no attribute; give --reader or --bucket.');
  if (Object.hasOwn(earlier, name))
    throw new InvalidArgumentError(`A reader has only one ${name}.`);
  if (value.length > LONGEST_ATTRIBUTE)
    throw new InvalidArgumentError(`A value has at most ${LONGEST_ATTRIBUTE} characters.`);
  return { ...earlier, [name]: value };
}

export function strictOption(): Option {
  return new Option('--strict', 'fail if there are warnings');
}

export function offsetOption(): Option {
  return new Option(
    '--offset <count>',
    'skip this many edits and differences, to see the next ones',
  ).argParser(wholeNumber());
}

export const WHEN_HELP =
  'a revision, a day in UTC such as 2026-03-04, or a time such as 2026-03-04T09:30Z';

export function atOption(): Option {
  return new Option('--at <when>', `read the store as it was at ${WHEN_HELP}`);
}

export function matchOption(): Option {
  const help = "take the selector as an app's own version, and select the highest version up to it";
  return new Option('--match <how>', help).choices(['floor']);
}

export function examples(...lines: readonly string[]): string {
  return `\nExamples:\n${lines.map((line) => `  ${line}`).join('\n')}`;
}

export function wholeNumber(most = Number.MAX_SAFE_INTEGER): (text: string) => number {
  return (text) => {
    if (/^\d+$/.test(text) && Number(text) <= most) return Number(text);
    const limit = most === Number.MAX_SAFE_INTEGER ? '' : ` from 0 to ${most}`;
    throw new InvalidArgumentError(`Give a whole number${limit}.`);
  };
}

const LONGEST_SECONDS = 86_400;

/** A number of seconds, or a time such as `90s` or `5m`. */
export function seconds(text: string): number {
  const [, amount, unit] = /^(\d*\.?\d+)([smh]?)$/.exec(text) ?? [];
  const total = Number(amount) * (unit === 'h' ? 3600 : unit === 'm' ? 60 : 1);
  if (total <= LONGEST_SECONDS) return total;
  throw new InvalidArgumentError(`Give a number of seconds, up to ${LONGEST_SECONDS}.`);
}

/** A time as the server takes it. With no zone, it is this machine's. */
function moment(text: string): string {
  if (text === 'now') return new Date().toISOString();
  const [, day, rest = ''] =
    /^(\d{4}-\d\d-\d\d)[T ](\d\d:\d\d(?::\d\d(?:\.\d+)?)?(?:Z|[+-]\d\d:\d\d)?)$/.exec(text) ?? [];
  // `Date` would take 30 February for a day in March.
  const time =
    day && new Date(day).toJSON()?.startsWith(day) && new Date(`${day}T${rest}`).toJSON();
  if (time) return time;
  throw new InvalidArgumentError('Give "now", or a day and a time such as 2027-01-31T09:00Z.');
}

export function anyNumber(text: string): number {
  if (text.trim() !== '' && Number.isFinite(Number(text))) return Number(text);
  throw new InvalidArgumentError('Give a number.');
}

/** For an option that takes names, separated by commas or given one by one. */
export function names(value: string, earlier: readonly string[] = []): string[] {
  return [...earlier, ...value.split(',').map((name) => name.trim())];
}

export function repeatable(value: string, earlier: readonly string[] = []): string[] {
  return [...earlier, value];
}

/** A module's functions, each of which loads the module when it is called. So no command pays for another's imports. */
export function lazily<Module extends object>(load: () => Promise<Module>): Module {
  return new Proxy({} as Module, {
    get:
      (_, name) =>
      async (...args: unknown[]) =>
        Reflect.apply(Reflect.get(await load(), name) as () => unknown, undefined, args),
  });
}
