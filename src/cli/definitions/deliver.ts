import { type Command, Option } from 'commander';
import { READER_STATES, READER_STATUSES } from '../../wire/names.js';
import {
  bucketOption,
  cacheOption,
  contextOption,
  examples,
  lazily,
  matchOption,
  readerOption,
  remoteCommand,
  seconds,
  wholeNumber,
  withFormat,
  withNaming,
} from '../options.js';

const readers = lazily(() => import('../commands/readers.js'));
const run = lazily(() => import('../commands/run.js'));
const types = lazily(() => import('../commands/types.js'));
const watch = lazily(() => import('../commands/watch.js'));

export function defineDeliveryCommands(program: Command): void {
  program.commandsGroup('Hand an output to a program:');

  withTrials(
    withNaming(
      remoteCommand(
        program,
        'run <reference> <command...>',
        'run a command with an output as its environment variables',
      ),
    ),
  )
    .usage('[options] <reference> -- <command...>')
    .option('--watch', 'restart the command when its variables change')
    .option('--overwrite', 'also replace variables that are set already')
    .option('--no-reveal', 'give the command the masks of secrets, and not their values')
    .addOption(matchOption())
    .addOption(readerOption())
    .addOption(bucketOption())
    .addOption(contextOption())
    .addOption(cacheOption())
    .addHelpText(
      'after',
      examples(
        'stemma run web@prod -- python app.py',
        'stemma run web@prod --prefix APP_ --watch -- ./server',
        'stemma run web@prod --watch --reader web-1 --check "curl -fs localhost/health" -- ./server',
      ),
    )
    .action(run.run);

  withTrials(
    withFormat(
      remoteCommand(program, 'watch <reference>', 'print an output now, and whenever it changes'),
    ),
  )
    .option(
      '--out <file>',
      'keep the output in this file, and do not print it; the ending of its name sets the format',
    )
    .option('--in-place', 'write into the --out file without replacing it, as a bind mount needs')
    .option('--reveal', 'ask for the values of secrets (default: only with --out)')
    .option('--no-reveal', 'keep the masks of secrets, even with --out')
    .option('--exec <command>', 'a shell command to run each time that the --out file has changed')
    .option(
      '--exec-timeout <seconds>',
      'end the --exec command after this long (default: never, or 60 while a value is on trial)',
      seconds,
    )
    .addOption(matchOption())
    .addOption(readerOption())
    .addOption(bucketOption())
    .addOption(contextOption())
    .addOption(cacheOption())
    .addHelpText(
      'after',
      examples(
        'stemma watch ios/^2.0.0',
        'stemma watch web@prod --out app.yaml --exec "systemctl reload app"',
      ),
    )
    .action(watch.watch);

  remoteCommand(
    program,
    'readers [platform]',
    'list the readers of a platform, such as web or web@prod, and what each has',
  )
    .summary('list the readers, and what each has')
    .addOption(
      new Option('--state <state>', 'list only the readers in this state').choices(READER_STATES),
    )
    .option(
      '--status <names>',
      `list only the readers with these statuses, separated by commas: ${READER_STATUSES.join(', ')}`,
    )
    .option('--limit <count>', 'list at most this many readers (default: 100)', wholeNumber())
    .option('--after <next>', 'list the next page; the previous page prints the value to give')
    .addHelpText(
      'after',
      examples('stemma readers', 'stemma readers web@prod --status refusing,behind'),
    )
    .action(readers.list);

  remoteCommand(
    program,
    'wait <platform>',
    'wait until all live readers of a platform, such as web or web@prod, are up to date',
  )
    .summary("wait until a platform's live readers are up to date")
    .option('--applied', 'also wait until the readers that report have applied their output')
    .option(
      '--readers <count>',
      'also wait until at least this many readers are live',
      wholeNumber(),
      1,
    )
    .option('--timeout <seconds>', 'fail after waiting this long', seconds, 120)
    .addHelpText(
      'after',
      examples('stemma push config && stemma wait web@prod --applied --readers 3'),
    )
    .action(readers.wait);

  remoteCommand(
    program,
    'usage [platform]',
    'count the reads of each version of a platform, such as ios or ios@prod',
  )
    .summary('count the reads of each version')
    .option(
      '--days <count>',
      'how many days back to count, at most 90 (default: 30)',
      wholeNumber(),
    )
    .addHelpText('after', examples('stemma usage ios', 'stemma usage ios@prod --days 7'))
    .action(readers.usage);

  remoteCommand(
    program,
    'types <reference>',
    'print a TypeScript type for the live client, from an output, all its cases and its contracts',
  )
    .summary('print a TypeScript type for an output')
    .option('--name <name>', 'the name of the type', 'Config')
    .addOption(matchOption())
    .addHelpText('after', examples('stemma types web@prod > config.ts'))
    .action(types.types);
}

function withTrials(command: Command): Command {
  return command
    .option(
      '--settle <seconds>',
      'put each new output on trial for this long, and go back to the last good one if it fails (default: 10)',
      seconds,
    )
    .option('--check <command>', 'a shell command that must succeed at the end of each trial')
    .option(
      '--splay <seconds>',
      'wait a random time, up to this long, before a restart or a reload, so that readers do not all restart at once',
      seconds,
    );
}
