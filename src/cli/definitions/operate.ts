import { type Command, Option } from 'commander';
import { examples, remoteCommand, repeatable, wholeNumber } from '../options.js';

const serve = () => import('../commands/serve.js');
const tokens = () => import('../commands/tokens.js');
const backup = () => import('../commands/backup.js');

export function defineOperateCommands(program: Command): void {
  program.commandsGroup('Run a registry:');
  const dbOption = () =>
    new Option('--db <store>', 'a SQLite file, or a postgres:// URL').env('STEMMA_DB');

  program
    .command('serve')
    .description('run the server')
    .addOption(
      new Option('--port <port>', '0 picks a free one')
        .env('PORT')
        .default(3000)
        .argParser(wholeNumber(65_535)),
    )
    .addOption(
      new Option('--host <host>', 'where to listen').env('STEMMA_HOST').default('127.0.0.1'),
    )
    .addOption(dbOption().default('stemma.db'))
    .option('--cors <origin>', 'let pages at this origin use the API (repeatable)', repeatable)
    .option('--trust-proxy [count]', 'take client addresses from X-Forwarded-For', wholeNumber(16))
    .option(
      '--auth-limit <count>',
      'wrong tokens a minute per address (default: 120)',
      wholeNumber(),
    )
    .option('--write-limit <count>', 'writes a minute per token (default: 6000)', wholeNumber())
    .addOption(
      new Option('--log-level <level>', 'debug adds every request')
        .choices(['debug', 'info', 'warn', 'error', 'silent'])
        .default('info'),
    )
    .addHelpText(
      'after',
      examples(
        'stemma serve',
        'stemma serve --port 0 --db data/stemma.db',
        'STEMMA_ADMIN_TOKEN=… stemma serve --host 0.0.0.0 --db postgres://db/stemma',
      ),
    )
    .action(async (options) => (await serve()).serve(options));

  const token = program
    .command('token')
    .description('manage who may read and write')
    .addHelpText('after', examples('stemma token create ops --admin', 'stemma token list'));
  remoteCommand(token, 'create <name>', 'create a token, and print its secret this once')
    .option('--read <platforms>', 'separated by commas, or "*" (repeatable)', repeatable)
    .option('--write <platforms>', 'likewise; writing includes reading', repeatable)
    .option('--admin', 'everything, including contracts, recalls, tokens and backups')
    .option('--expires <time>', 'such as 2040-01-31 or 2040-01-31T12:00:00Z')
    .addHelpText('after', examples('stemma token create ios-ci --read core --write ios'))
    .action(async (name, options) => (await tokens()).create(name, options));
  remoteCommand(token, 'list', 'list the tokens')
    .addHelpText('after', examples('stemma token list --json'))
    .action(async (options) => (await tokens()).list(options));
  remoteCommand(token, 'revoke <id>', 'revoke a token on every server')
    .addHelpText('after', examples('stemma token revoke 3f9a1c07b2d4e658'))
    .action(async (id, options) => (await tokens()).revoke(id, options));

  remoteCommand(program, 'backup <file>', 'save the whole store, history included, while it runs')
    .addHelpText('after', examples('stemma backup stemma.backup'))
    .action(async (file, options) => (await backup()).backup(file, options));

  program
    .command('restore <file>')
    .description('fill an empty store from a backup')
    .addOption(dbOption().makeOptionMandatory())
    .option('--json', 'print JSON, for scripts')
    .addHelpText('after', examples('stemma restore stemma.backup --db restored.db'))
    .action(async (file, options) => (await backup()).restore(file, options));
}
