import type { Command } from 'commander';
import { examples, lazily, remoteCommand, repeatable, writeCommand } from '../options.js';

const commands = lazily(() => import('../commands/settings.js'));

export function defineSettingsCommands(program: Command): void {
  const settings = program
    .command('settings')
    .description('show or change how the store reads its documents')
    .addHelpText('after', examples('stemma settings put --expressions'));

  remoteCommand(settings, 'show', "show the store's settings")
    .addHelpText('after', examples('stemma settings show --json'))
    .action(commands.show);

  writeCommand(settings, 'put', 'change some settings, and keep the others')
    .option(
      '--expressions',
      'turn expressions on: fill placeholders, such as ${{ region }}, and choose the cases of "@when"',
    )
    .option(
      '--no-expressions',
      'turn expressions off: serve placeholders and "@when" as they are written',
    )
    .option(
      '--attribute <name=type>',
      'declare an attribute for conditions, and keep the others; its type is text, version, or values such as free,pro (repeatable)',
      repeatable,
    )
    .option('--remove-attribute <name>', 'remove a declared attribute (repeatable)', repeatable)
    .addHelpText(
      'after',
      examples(
        'stemma settings put --expressions --dry-run',
        'stemma settings put --attribute country=text --attribute plan=free,pro',
      ),
    )
    .action(commands.put);
}
