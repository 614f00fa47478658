import type { Command } from 'commander';
import { changeCommand, examples, lazily, remoteCommand } from '../options.js';

const secrets = lazily(() => import('../commands/secrets.js'));
const extract = lazily(() => import('../commands/extract.js'));

const ABOUT_PUT = `
<id> is a platform, for the plain value, or one in an environment: core@prod.

The value is never an argument. It is text in UTF-8 or UTF-16, so encode binary
data first, as with base64. A byte-order mark is dropped. Without --exact, blank
lines at the end are dropped, a single line loses its line end, and CRLF becomes
LF. Spaces at either end are kept, with a warning.`;

const ABOUT_EXTRACT = `
A string of an overlay becomes the secret's value in that environment. Comments
stay. Even with --force, expressions must be on, the string must be the
document's own and have no placeholder, and the secret must have no value there.

Afterwards this names the other values that contain the string, and says how to
forget it. Until then, "history" and "proposal show" still print it.`;

export function defineSecretCommands(program: Command): void {
  const secret = program
    .command('secret')
    .description('manage encrypted values, which only some readers may reveal')
    .addHelpText(
      'after',
      examples('stemma secret put core@prod db-password', 'stemma secret list'),
    );

  changeCommand(
    secret,
    'put <id> <name>',
    "save a secret's value, typed at a hidden prompt or read from stdin",
  )
    .option('--from-file <file>', 'read the value from this file')
    .option('--exact', 'save the text as it is, with all its line ends')
    .option('--allow-empty', 'save the value even if it is empty')
    // Commander would quote what it does not know, and that may be the value.
    .allowUnknownOption()
    .allowExcessArguments()
    .hook('preAction', (command) => {
      if (command.args.length > 2)
        command.error(
          'error: there is an unknown option, or a third argument. The value is never an argument, which other users could see: type it when asked, pipe it in, or give --from-file',
        );
    })
    .addHelpText('after', ABOUT_PUT)
    .addHelpText(
      'after',
      examples(
        'stemma secret put core@prod db-password',
        'openssl rand -hex 24 | stemma secret put core@prod db-password --propose rotate',
        'stemma secret put core tls-key --from-file key.pem',
      ),
    )
    .action(secrets.put);

  changeCommand(
    secret,
    'delete <id> <name>',
    "delete a secret's plain value, or its value in an environment such as core@prod",
  )
    .addHelpText('after', examples('stemma secret delete core@staging db-password'))
    .action(secrets.remove);

  remoteCommand(
    secret,
    'list [platform]',
    'list the secrets that you may write: who saved each, whether it is used, and who revealed it',
  )
    .addHelpText('after', examples('stemma secret list', 'stemma secret list core@prod --json'))
    .action(secrets.list);

  changeCommand(
    secret,
    'extract <id> <path>',
    'move a string of a document or overlay into a secret, in one commit',
  )
    .option(
      '--name <name>',
      'the name of the secret (default: the path, so that db.password becomes db-password)',
    )
    .option(
      '--force',
      'go ahead even if a read of the last day would have got the mask, or the name is in use and some output would get another value',
    )
    .addHelpText('after', ABOUT_EXTRACT)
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
    .description("print a new key for a server's STEMMA_SECRET_KEY; this needs no server")
    .addHelpText('after', examples('(umask 077; stemma secret keygen > stemma.key)'))
    .action(secrets.keygen);

  remoteCommand(
    secret,
    'rekey',
    "move the store's secrets to the first of the server's keys, so that the others can be dropped",
  )
    .option('--dry-run', "say whether the store's key would change, and change nothing")
    .addHelpText('after', examples('stemma secret rekey --dry-run', 'stemma secret rekey'))
    .action(secrets.rekey);
}
