import type { Command } from 'commander';
import { examples, names, remoteCommand } from '../options.js';
import { defineServeCommand, storeOption } from './serve.js';

const tokens = () => import('../commands/tokens.js');
const backup = () => import('../commands/backup.js');

export function defineOperateCommands(program: Command): void {
  program.commandsGroup('Run a registry:');
  defineServeCommand(program);

  const token = program
    .command('token')
    .description('manage who may read and write')
    .addHelpText('after', examples('stemma token create ops --admin', 'stemma token list'));
  remoteCommand(token, 'create <name>', 'create a token, and print its secret this once')
    .option('--read <platforms>', 'separated by commas, or "*" (repeatable)', names)
    .option('--write <platforms>', 'likewise; writing includes reading', names)
    .option('--env <environments>', 'where it has those rights as well, or "*"', names)
    .option('--default-env <name>', "where it reads unless told; a reader's lone --env by default")
    .option('--overlays-only', 'write overlays, but not the versions that all environments share')
    .option('--admin', 'everything, including contracts, recalls, tokens and backups')
    .option('--expires <time>', 'such as 2040-01-31 or 2040-01-31T12:00:00Z')
    .addHelpText(
      'after',
      examples(
        'stemma token create ios-ci --read core --write ios',
        'stemma token create app --read ios --env prod',
      ),
    )
    .action(async (name, options) => (await tokens()).create(name, options));
  remoteCommand(token, 'list', 'list the tokens')
    .addHelpText('after', examples('stemma token list --json'))
    .action(async (options) => (await tokens()).list(options));
  remoteCommand(token, 'revoke <id-or-name>', 'revoke a token on every server')
    .addHelpText(
      'after',
      examples('stemma token revoke ios-ci', 'stemma token revoke 3f9a1c07b2d4e658'),
    )
    .action(async (id, options) => (await tokens()).revoke(id, options));

  remoteCommand(program, 'backup <file>', 'save the whole store, history included, while it runs')
    .addHelpText('after', examples('stemma backup stemma.backup'))
    .action(async (file, options) => (await backup()).backup(file, options));

  program
    .command('restore <file>')
    .description('fill an empty store from a backup')
    .addOption(storeOption().makeOptionMandatory())
    .option('--json', 'print JSON, for scripts')
    .addHelpText('after', examples('stemma restore stemma.backup --db restored.db'))
    .action(async (file, options) => (await backup()).restore(file, options));
}
