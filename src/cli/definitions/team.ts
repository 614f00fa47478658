import { type Command, Option } from 'commander';
import { examples, lazily, names, remoteCommand } from '../options.js';
import { defineGrantCommands } from './records.js';

const team = lazily(() => import('../commands/team.js'));
const webhooks = lazily(() => import('../commands/webhooks.js'));

export function defineTeamCommands(program: Command): void {
  defineGrantCommands(program);

  const person = program
    .command('person')
    .description('see who has signed on, and end their access')
    .addHelpText('after', examples('stemma person list'));
  remoteCommand(person, 'list', 'list the people who have a session or a token')
    .addHelpText('after', examples('stemma person list --json'))
    .action(team.listPeople);
  remoteCommand(person, 'show <id-or-name>', "show the claims that a person's provider sent")
    .addHelpText('after', examples('stemma person show ana@example.com'))
    .action(team.showPerson);
  remoteCommand(person, 'revoke <id-or-name>', "end all of a person's sessions and tokens")
    .addHelpText('after', examples('stemma person revoke ana@example.com'))
    .action(team.revokePerson);

  const webhook = program
    .command('webhook')
    .description('tell other systems of changes')
    .addHelpText('after', examples('stemma webhook list', 'stemma webhook put --help'));
  remoteCommand(
    webhook,
    'put <id> <receiver-url>',
    'save a webhook; for a new one, print its signing secret',
  )
    .option('--platforms <names>', 'send only the events that concern these platforms', names)
    .addOption(
      new Option('--format <format>', 'the format of the events (default: json)').choices([
        'json',
        'slack',
      ]),
    )
    .addHelpText(
      'after',
      examples('stemma webhook put chat "$SLACK_URL" --format slack --platforms "ios-*"'),
    )
    .action(webhooks.put);
  remoteCommand(webhook, 'list', 'list the webhooks, and the revision that each has been sent')
    .addHelpText('after', examples('stemma webhook list --json'))
    .action(webhooks.list);
  remoteCommand(
    webhook,
    'resume <id>',
    'resume a paused webhook, or retry a failed delivery at once',
  )
    .addHelpText('after', examples('stemma webhook resume chat'))
    .action(webhooks.resume);
  remoteCommand(webhook, 'test <id>', 'send a webhook one test event')
    .addHelpText('after', examples('stemma webhook test chat'))
    .action(webhooks.test);
  remoteCommand(webhook, 'delete <id>', 'delete a webhook')
    .addHelpText('after', examples('stemma webhook delete chat'))
    .action(webhooks.remove);
}
