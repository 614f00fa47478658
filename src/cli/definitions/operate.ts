import type { Command } from 'commander';
import { examples, lazily, remoteCommand, withRights } from '../options.js';
import { defineServeCommand, storeOption } from './serve.js';
import { defineTeamCommands } from './team.js';

const tokens = lazily(() => import('../commands/tokens.js'));
const backup = lazily(() => import('../commands/backup.js'));

export function defineOperateCommands(program: Command): void {
  program.commandsGroup('Run a registry:');
  defineServeCommand(program);

  const token = program
    .command('token')
    .description('manage who may read and write')
    .addHelpText('after', examples('stemma token create ops --admin', 'stemma token list'));
  withRights(
    remoteCommand(token, 'create <name>', 'create a token and print it; it is never shown again'),
  )
    .option(
      '--expires <time>',
      'when the token expires, such as 2040-01-31 or 2040-01-31T12:00:00Z',
    )
    .addHelpText(
      'after',
      examples(
        'stemma token create ios-ci --read core --write ios',
        'stemma token create app --read ios --env prod',
        'stemma token create shop --read shop --env prod --secrets core',
      ),
    )
    .action(tokens.create);
  remoteCommand(token, 'list', 'list the tokens')
    .addHelpText('after', examples('stemma token list --json'))
    .action(tokens.list);
  remoteCommand(token, 'revoke <id-or-name>', 'revoke a token on every server')
    .addHelpText(
      'after',
      examples('stemma token revoke ios-ci', 'stemma token revoke 3f9a1c07b2d4e658'),
    )
    .action(tokens.revoke);

  defineTeamCommands(program);

  remoteCommand(
    program,
    'forget [id]',
    'drop for good the old values of a document, an overlay, a secret or the whole store, after asking',
  )
    .summary('drop old values for good')
    .option(
      '--up-to <when>',
      'drop only the values that had been replaced by this revision, date or time (default: now)',
    )
    .option('-m, --message <text>', 'why the values are dropped, for the log')
    .option('--dry-run', 'count the old values, and drop nothing')
    .option('-y, --yes', 'do not ask for confirmation')
    .addHelpText(
      'after',
      examples(
        'stemma forget core@prod',
        'stemma forget core@prod/secrets/db-password',
        'stemma forget --up-to 5000 --yes',
      ),
    )
    .action(async (id, options) => (await import('../commands/forget.js')).forget(id, options));

  remoteCommand(
    program,
    'backup <file>',
    'save the whole store, history included, from a running server',
  )
    .addHelpText('after', examples('stemma backup stemma.backup'))
    .action(backup.backup);

  program
    .command('restore <file>')
    .description('fill an empty store from a backup')
    .addOption(storeOption().makeOptionMandatory())
    .option('--json', 'print JSON, for scripts')
    .addHelpText('after', examples('stemma restore stemma.backup --db restored.db'))
    .action(backup.restore);
}
