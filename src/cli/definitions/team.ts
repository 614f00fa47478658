import { type Command, Option } from 'commander';
import { examples, lazily, names, remoteCommand } from '../options.js';
import { defineGrantCommands } from './records.js';

const team = lazily(() => import('../commands/team.js'));
const webhooks = lazily(() => import('../commands/webhooks.js'));

export function defineTeamCommands(program: Command): void {
  defineGrantCommands(program);

  const person = program
    .command('person')
    .description('see who has signed on, and off-board them')
    .addHelpText('after', examples('stemma person list'));
  remoteCommand(person, 'list', 'list those who have a session or a token')
    .addHelpText('after', examples('stemma person list --json'))
    .action(team.listPeople);
  remoteCommand(person, 'show <id-or-name>', 'show the claims that their provider sent')
    .addHelpText('after', examples('stemma person show ana@example.com'))
    .action(team.showPerson);
  remoteCommand(person, 'revoke <id-or-name>', 'end all their sessions and tokens')
    .addHelpText('after', examples('stemma person revoke ana@example.com'))
    .action(team.revokePerson);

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
    .action(webhooks.put);
  remoteCommand(webhook, 'list', 'show how far each has got')
    .addHelpText('after', examples('stemma webhook list --json'))
    .action(webhooks.list);
  remoteCommand(webhook, 'resume <id>', 'go on after a pause, or retry at once')
    .addHelpText('after', examples('stemma webhook resume chat'))
    .action(webhooks.resume);
  remoteCommand(webhook, 'test <id>', 'send it one test event')
    .addHelpText('after', examples('stemma webhook test chat'))
    .action(webhooks.test);
  remoteCommand(webhook, 'delete <id>', 'delete a webhook')
    .addHelpText('after', examples('stemma webhook delete chat'))
    .action(webhooks.remove);
}
