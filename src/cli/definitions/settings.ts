import type { Command } from 'commander';
import { examples, lazily, remoteCommand, writeCommand } from '../options.js';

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
    .option('--expressions', 'fill placeholders, such as ${{ region }}')
    .option('--no-expressions', 'serve them as the text that they are')
    .addHelpText('after', examples('stemma settings put --expressions --dry-run'))
    .action(commands.put);
}
