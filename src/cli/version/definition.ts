import { Argument, type Command, InvalidArgumentError, Option } from 'commander';
import { examples } from '../options.js';
import { printable } from '../terminal.js';
import { FAILURE, type Host, PYSEMVER_FAILURE, Session } from './session.js';

const single = () => import('./single.js');
const lists = () => import('./lists.js');
const convert = () => import('./convert.js');

const NEXT_PARTS = ['major', 'minor', 'patch', 'prerelease'];

export function defineVersionCommand(program: Command, host: Host): void {
  const version = program
    .command('version')
    .description('check, compare, bump, sort and convert versions')
    .option(
      '--scheme <name>',
      'how versions are written and ordered: semver, kong or perl',
      'semver',
    )
    .option('--json', 'print JSON, for scripts')
    .option('-q, --silent', 'leave out warnings')
    .option('-i, --ignore-invalid-versions', 'skip words on stdin that are not versions', true)
    .option('--no-ignore-invalid-versions', 'fail on words on stdin that are not versions')
    .configureHelp({ showGlobalOptions: true })
    .configureOutput({
      writeOut: (text) => host.stdout.write(text),
      writeErr: (text) => host.stderr.write(printable(text)),
    })
    .helpCommand(true)
    .addHelpText(
      'after',
      examples('stemma version compare 1.2.3 1.10.0', 'git tag | stemma version next minor'),
    );

  definePysemverCommands(new Family(version, host, PYSEMVER_FAILURE));
  const others = new Family(version, host, FAILURE);
  defineListCommands(others);
  defineConvertCommand(others);

  // Set last, so that no subcommand inherits them.
  version
    .allowUnknownOption()
    .allowExcessArguments()
    .action(async () => {
      const [word] = version.args;
      if (word?.startsWith('--sort')) {
        version.error(`error: write 'normalize' before '${word}'`, { exitCode: FAILURE });
      }
      if (word !== undefined) {
        const kind = word.startsWith('-') ? 'option' : 'command';
        version.error(`error: unknown ${kind} '${word}'`, { exitCode: PYSEMVER_FAILURE });
      }
      if (host.stdin.isTTY) version.help();
      await others.run(async (session) => (await lists()).normalize(session, {}));
    })
    .exitOverride(({ exitCode }) => host.exit(exitCode));
}

/** Subcommands that fail with the same exit code, on bad usage too. */
class Family {
  constructor(
    private readonly parent: Command,
    private readonly host: Host,
    private readonly failure: number,
  ) {}

  command(usage: string, description: string, example: string): Command {
    return this.parent
      .command(usage)
      .description(description)
      .addHelpText('after', examples(example))
      .exitOverride(({ exitCode }) => this.host.exit(exitCode === 0 ? 0 : this.failure));
  }

  run(job: (session: Session) => Promise<void>): Promise<void> {
    return new Session(this.host, this.parent.opts()).run(job, this.failure);
  }
}

function definePysemverCommands(family: Family): void {
  family
    .command('bump', 'raise one part of a version', 'stemma version bump minor 1.2.3')
    .usage('[options] <part> <version>')
    .addArgument(new Argument('[part]', 'what to raise').choices([...NEXT_PARTS, 'build']))
    .argument('[version]')
    .action((part, text, _options, command: Command) => {
      // As in pysemver, `bump` alone is a request for help.
      if (part === undefined) command.help();
      if (text === undefined) command.error("error: missing required argument 'version'");
      return family.run(async (session) => (await single()).bump(session, part, text));
    });

  family
    .command('check <version>', 'fail unless the version is valid', 'stemma version check 1.2.3')
    .action((text) => family.run(async (session) => (await single()).check(session, text)));

  family
    .command('compare <a> <b>', 'print -1, 0 or 1', 'stemma version compare 1.10 1.9 --scheme perl')
    .action((a, b) => family.run(async (session) => (await single()).compare(session, a, b)));

  family
    .command(
      'nextver <version>',
      'print the next version of a kind, finalizing a pre-release of one',
      'stemma version nextver 1.3.0-rc.1 minor',
    )
    .addArgument(new Argument('<part>', 'the kind of version to print').choices(NEXT_PARTS))
    .action((text, part) =>
      family.run(async (session) => (await single()).nextver(session, text, part)),
    );
}

function defineListCommands(family: Family): void {
  family
    .command(
      'normalize',
      'print the versions on stdin in full (the default)',
      'echo v1 1.2 | stemma version normalize --sort',
    )
    .option('--sort-ascending', 'sort the versions, lowest first')
    .option('--sort', 'the same as --sort-ascending')
    .addOption(
      new Option('--sort-descending', 'sort the versions, highest first').conflicts([
        'sort',
        'sortAscending',
      ]),
    )
    .action((options) =>
      family.run(async (session) => (await lists()).normalize(session, options)),
    );

  family
    .command('next', 'bump the highest version on stdin', 'git tag | stemma version next minor')
    .addArgument(new Argument('[part]', 'what to raise').choices(NEXT_PARTS).default('patch'))
    .action((part) => family.run(async (session) => (await lists()).next(session, part)));

  family
    .command(
      'release',
      'finalize the highest version on stdin, a pre-release',
      'git tag | stemma version release',
    )
    .option(
      '-f, --fail-on-error [boolean]',
      'fail if the highest version is not a pre-release',
      trueOrFalse,
      true,
    )
    .action((options) => family.run(async (session) => (await lists()).release(session, options)));

  family
    .command('sort', 'print the versions on stdin, lowest first', 'git tag | stemma version sort')
    .option('-r, --reverse', 'print the highest version first')
    .action((options) => family.run(async (session) => (await lists()).sort(session, options)));

  for (const [name, which] of [
    ['filter', 'the versions'],
    ['max', 'the highest version'],
  ] as const) {
    family
      .command(
        `${name} <range>`,
        `print ${which} on stdin that the range contains`,
        `git tag | stemma version ${name} '^1.2'`,
      )
      .option('--include-prerelease', 'match pre-releases by their order alone')
      .action((range, options) =>
        family.run(async (session) => (await lists())[name](session, range, options)),
      );
  }
}

function defineConvertCommand(family: Family): void {
  family
    .command(
      'convert <range>',
      `print a range in npm's syntax; "-" reads it from stdin`,
      "stemma version convert '[1.0,2.0)' --from maven",
    )
    .addOption(
      new Option('--from <syntax>', 'how the range is written')
        .choices(['maven', 'osv', 'github', 'cpan', 'kong'])
        .makeOptionMandatory(),
    )
    .action((range, { from }) =>
      family.run(async (session) => (await convert()).convert(session, range, from)),
    );
}

function trueOrFalse(text: string): boolean {
  if (text === 'true' || text === 'false') return text === 'true';
  throw new InvalidArgumentError('Give true or false.');
}
