import type { Command } from 'commander';
import {
  cacheOption,
  examples,
  lazily,
  matchOption,
  readerOption,
  remoteCommand,
  withFormat,
  withNaming,
} from '../options.js';

const run = lazily(() => import('../commands/run.js'));
const types = lazily(() => import('../commands/types.js'));
const watch = lazily(() => import('../commands/watch.js'));

export function defineDeliveryCommands(program: Command): void {
  program.commandsGroup('Hand it to a program:');

  withNaming(
    remoteCommand(
      program,
      'run <reference> <command...>',
      'run a command with an output as its environment variables',
    ),
  )
    .usage('[options] <reference> -- <command...>')
    .option('--watch', 'restart it when they change')
    .addOption(matchOption())
    .addOption(readerOption())
    .addOption(cacheOption())
    .addHelpText(
      'after',
      examples(
        'stemma run web@prod -- python app.py',
        'stemma run web@prod --prefix APP_ --watch -- ./server',
      ),
    )
    .action(run.run);

  withFormat(
    remoteCommand(program, 'watch <reference>', 'print an output now, and whenever it changes'),
  )
    .option('--out <file>', 'keep it in this file instead; its ending sets the format')
    .option('--exec <command>', 'a shell command to run each time that the file has been replaced')
    .addOption(matchOption())
    .addOption(readerOption())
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
    'types <reference>',
    'print a TypeScript type, from an output and its contracts',
  )
    .option('--name <name>', 'of the type', 'Config')
    .addOption(matchOption())
    .addHelpText('after', examples('stemma types web@prod > config.ts'))
    .action(types.types);
}
