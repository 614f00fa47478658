import type { Command } from 'commander';
import { changeCommand, examples, lazily, remoteCommand } from '../options.js';

const secrets = lazily(() => import('../commands/secrets.js'));
const extract = lazily(() => import('../commands/extract.js'));

export function defineSecretCommands(program: Command): void {
  const secret = program
    .command('secret')
    .description('keep passwords that only some readers are shown')
    .addHelpText(
      'after',
      examples('stemma secret put core@prod db-password', 'stemma secret list'),
    );

  changeCommand(secret, 'put <id> <name>', 'save a value, which it asks for or reads from stdin')
    .option('--from-file <file>', 'read it from this file')
    .option('--exact', 'keep its line ends as they are, even after a single line')
    .option('--allow-empty', 'save it even if it is empty')
    // Commander would quote what it does not know, and that may be the value.
    .allowUnknownOption()
    .allowExcessArguments()
    .hook('preAction', (command) => {
      if (command.args.length > 2)
        command.error(
          'error: there is an unknown option, or a third argument. The value is never an argument, which other users could see: type it when asked, pipe it in, or give --from-file',
        );
    })
    .addHelpText(
      'after',
      examples(
        'stemma secret put core@prod db-password',
        'openssl rand -hex 24 | stemma secret put core@prod db-password --propose rotate',
        'stemma secret put core tls-key --from-file key.pem',
      ),
    )
    .action(secrets.put);

  changeCommand(secret, 'delete <id> <name>', 'delete the plain value, or that of an environment')
    .addHelpText('after', examples('stemma secret delete core@staging db-password'))
    .action(secrets.remove);

  remoteCommand(secret, 'list [platform]', 'list the secrets that you may write, with no values')
    .addHelpText('after', examples('stemma secret list', 'stemma secret list core@prod --json'))
    .action(secrets.list);

  changeCommand(secret, 'extract <id> <path>', 'move a text of a document or overlay into a secret')
    .option('--name <name>', 'of the secret (default: the path, as in db-password)')
    .option('--force', 'even if some readers would then get a mask, or another value')
    .addHelpText(
      'after',
      examples(
        'stemma secret extract core@prod db.password',
        'stemma secret extract core/1.0.0 mail.apiKey --name mail --dry-run',
      ),
    )
    .action(extract.extract);

  secret
    .command('keygen')
    .description("print a new key, for a server's STEMMA_SECRET_KEY")
    .addHelpText('after', examples('(umask 077; stemma secret keygen > stemma.key)'))
    .action(secrets.keygen);

  remoteCommand(secret, 'rekey', "have the store need only the first of the server's keys")
    .option('--dry-run', 'only say whether that would change anything')
    .addHelpText('after', examples('stemma secret rekey --dry-run', 'stemma secret rekey'))
    .action(secrets.rekey);
}
