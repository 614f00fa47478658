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
      'fill placeholders, such as ${{ region }}, and choose the cases of "@when"',
    )
    .option('--no-expressions', 'serve them as the data that they are')
    .option(
      '--attribute <name=type>',
      'declare one for conditions: text, version, or its values with commas (repeatable)',
      repeatable,
    )
    .option('--remove-attribute <name>', 'take one out (repeatable)', repeatable)
    .addHelpText(
      'after',
      examples(
        'stemma settings put --expressions --dry-run',
        'stemma settings put --attribute country=text --attribute plan=free,pro',
      ),
    )
    .action(commands.put);
}
