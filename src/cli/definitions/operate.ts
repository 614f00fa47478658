import { type Command, Option } from 'commander';
import { examples, remoteCommand, repeatable, wholeNumber } from '../options.js';

const serve = () => import('../commands/serve.js');
const backup = () => import('../commands/backup.js');

export function defineOperateCommands(program: Command): void {
  program.commandsGroup('Run a registry:');
  const dbOption = () => new Option('--db <store>', 'a SQLite file').env('STEMMA_DB');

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
    .addOption(
      new Option('--log-level <level>', 'debug adds every request')
        .choices(['debug', 'info', 'warn', 'error', 'silent'])
        .default('info'),
    )
    .addHelpText('after', examples('stemma serve', 'stemma serve --port 0 --db data/stemma.db'))
    .action(async (options) => (await serve()).serve(options));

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
