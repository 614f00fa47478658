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
  program.commandsGroup('Hand it to a program:');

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
    .option('--watch', 'restart it when they change')
    .option('--overwrite', 'also set those that the environment has already')
    .option('--no-reveal', 'give it the masks of secrets, and not their values')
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
    .option('--out <file>', 'keep it in this file instead; its ending sets the format')
    .option('--in-place', 'write into that file, as a bind mount needs, and do not replace it')
    .option('--reveal', 'ask for the values of secrets (default: only with --out)')
    .option('--no-reveal', 'keep their masks, even with --out')
    .option('--exec <command>', 'a shell command to run each time that the file has changed')
    .option(
      '--exec-timeout <seconds>',
      'end that after this long (default: never, or 60 on trial)',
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
    'list who reads a platform, or one in an environment',
  )
    .addOption(new Option('--state <state>', 'only these').choices(READER_STATES))
    .option('--status <names>', `only these, of ${READER_STATUSES.join(', ')}`)
    .option('--limit <count>', 'at most this many (default: 100)', wholeNumber())
    .option('--after <next>', 'go on where the last list ended')
    .addHelpText(
      'after',
      examples('stemma readers', 'stemma readers web@prod --status refusing,behind'),
    )
    .action(readers.list);

  remoteCommand(program, 'wait <platform>', 'wait until all its live readers are up to date')
    .option('--applied', 'and until those that report have applied what they have')
    .option('--readers <count>', 'and until at least this many are live', wholeNumber(), 1)
    .option('--timeout <seconds>', 'fail after this long', seconds, 120)
    .addHelpText(
      'after',
      examples('stemma push config && stemma wait web@prod --applied --readers 3'),
    )
    .action(readers.wait);

  remoteCommand(program, 'usage [platform]', 'count the reads of each version')
    .option('--days <count>', 'up to 90 (default: 30)', wholeNumber())
    .addHelpText('after', examples('stemma usage ios', 'stemma usage ios@prod --days 7'))
    .action(readers.usage);

  remoteCommand(
    program,
    'types <reference>',
    'print a TypeScript type, from an output and its contracts',
  )
    .option('--name <name>', 'of the type', 'Config')
    .addOption(matchOption())
    .addHelpText('after', examples('stemma types web@prod > config.ts'))
    .action(types.types);
}

function withTrials(command: Command): Command {
  return command
    .option(
      '--settle <seconds>',
      'try each value for this long, and go back if it fails (default: 10)',
      seconds,
    )
    .option('--check <command>', 'a shell command that must succeed when that time is up')
    .option(
      '--splay <seconds>',
      'wait a random time, up to this, before a restart or a reload',
      seconds,
    );
}
