import { type Command, Option } from 'commander';
import {
  examples,
  names,
  remoteCommand,
  repeatable,
  withRights,
  writeCommand,
} from '../options.js';

const team = () => import('../commands/team.js');
const webhooks = () => import('../commands/webhooks.js');

export function defineTeamCommands(program: Command): void {
  const grant = program
    .command('grant')
    .description('give rights to people who sign on, and to JWTs from CI')
    .addHelpText('after', examples('stemma grant list', 'stemma grant put --help'));
  withRights(writeCommand(grant, 'put <id>', 'save a grant'))
    .option('--claim <name=value>', 'what they must have (repeatable; all must hold)', repeatable)
    .addOption(new Option('--everyone', 'give it to all who can sign on').conflicts('claim'))
    .option('--issuer <url>', "give it to this issuer's JWTs, and not to people")
    .option('--audience <text>', 'whom those must be for')
    .addHelpText(
      'after',
      examples(
        'stemma grant put mobile --claim groups=mobile --read core --write "ios-*" --env "*"',
      ),
    )
    .action(async (id, options) => (await team()).putGrant(id, options));
  remoteCommand(grant, 'list', 'list the grants')
    .addHelpText('after', examples('stemma grant list --json'))
    .action(async (options) => (await team()).listGrants(options));
  writeCommand(grant, 'delete <id>', 'lift a grant')
    .addHelpText('after', examples('stemma grant delete mobile'))
    .action(async (id, options) => (await team()).deleteGrant(id, options));

  const person = program
    .command('person')
    .description('see who has signed on, and off-board them')
    .addHelpText('after', examples('stemma person list'));
  remoteCommand(person, 'list', 'list those who have a session or a token')
    .addHelpText('after', examples('stemma person list --json'))
    .action(async (options) => (await team()).listPeople(options));
  remoteCommand(person, 'revoke <id-or-name>', 'end all their sessions and tokens')
    .addHelpText('after', examples('stemma person revoke ana@example.com'))
    .action(async (id, options) => (await team()).revokePerson(id, options));

  const webhook = program
    .command('webhook')
    .description('tell other systems of changes')
    .addHelpText('after', examples('stemma webhook list', 'stemma webhook put --help'));
  remoteCommand(
    webhook,
    'put <id> <receiver-url>',
    'save a webhook, and print the secret of a new one',
  )
    .option('--platforms <names>', 'only what concerns these', names)
    .addOption(new Option('--format <format>', '(default: json)').choices(['json', 'slack']))
    .addHelpText(
      'after',
      examples('stemma webhook put chat "$SLACK_URL" --format slack --platforms "ios-*"'),
    )
    .action(async (id, url, options) => (await webhooks()).put(id, url, options));
  remoteCommand(webhook, 'list', 'show how far each has got')
    .addHelpText('after', examples('stemma webhook list --json'))
    .action(async (options) => (await webhooks()).list(options));
  remoteCommand(webhook, 'resume <id>', 'go on after a pause, or retry at once')
    .addHelpText('after', examples('stemma webhook resume chat'))
    .action(async (id, options) => (await webhooks()).resume(id, options));
  remoteCommand(webhook, 'delete <id>', 'delete a webhook')
    .addHelpText('after', examples('stemma webhook delete chat'))
    .action(async (id, options) => (await webhooks()).remove(id, options));
}
