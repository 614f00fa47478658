import { type Command, Option } from 'commander';
import { PROPOSAL_STATES } from '../../wire/names.js';
import {
  anyNumber,
  examples,
  lazily,
  offsetOption,
  remoteCommand,
  repeatable,
  seconds,
  wholeNumber,
  writeCommand,
} from '../options.js';
import { definePolicyCommands } from './records.js';

const checks = lazily(() => import('../commands/checks.js'));
const proposals = lazily(() => import('../commands/proposals.js'));

export function defineProposalCommands(program: Command): void {
  const proposal = program
    .command('proposal')
    .description('review changes, and roll them out')
    .addHelpText(
      'after',
      examples(
        'stemma set core/1.1.0 api.retries=5 --propose retry --stage staging',
        'stemma proposal show retry',
      ),
    );

  remoteCommand(proposal, 'list', 'list the proposals that you have a part in')
    .addOption(new Option('--state <state>', 'only these').choices(PROPOSAL_STATES))
    .option('--limit <count>', 'at most this many, newest first', wholeNumber())
    .option('--before <id>', 'only those opened before this one, or before a time or a revision')
    .addHelpText(
      'after',
      examples('stemma proposal list --state rolling', 'stemma proposal list --limit 10'),
    )
    .action(proposals.list);

  remoteCommand(proposal, 'show <id>', 'show what it changes, how far it is, and what it needs')
    .addOption(offsetOption())
    .addHelpText('after', examples('stemma proposal show retry'))
    .action(proposals.show);

  remoteCommand(proposal, 'follow <id>', 'show its evidence until it lands, or fail if it stops')
    .addHelpText('after', examples('stemma proposal follow retry'))
    .action(proposals.follow);

  writeCommand(proposal, 'approve <id>', 'approve it')
    .option('--digest <digest>', 'only if it is still what `show` gave; by default, as it is now')
    .addHelpText('after', examples('stemma proposal approve retry'))
    .action(proposals.approve);

  writeCommand(proposal, 'advance <id>', 'start its next stage or, after the last, land it')
    .option(
      '--stage <number>',
      'only if it is at this stage, so that a retry never skips one',
      wholeNumber(),
    )
    .option('--digest <digest>', 'only if it is still what `show` gave')
    .addHelpText(
      'after',
      examples('stemma proposal advance retry', 'stemma proposal advance retry --stage 1'),
    )
    .action(proposals.advance);

  writeCommand(proposal, 'abort <id>', 'take every reader back to the store')
    .addHelpText('after', examples('stemma proposal abort retry -m "Errors are up"'))
    .action(proposals.abort);

  writeCommand(
    proposal,
    'reopen <id>',
    'send an aborted or stale one again, merged onto the present',
  )
    .addHelpText('after', examples('stemma proposal reopen retry'))
    .action(proposals.reopen);

  writeCommand(proposal, 'comment <id> <text>', 'add a comment')
    .addHelpText('after', examples('stemma proposal comment retry "Why five?"'))
    .action(proposals.comment);

  definePolicyCommands(program);
  defineCheckCommands(program);
}

function defineCheckCommands(program: Command): void {
  const check = program
    .command('check')
    .description('ask Prometheus, or any URL, whether a rollout is healthy')
    .addHelpText('after', examples('stemma check list', 'stemma check put --help'));
  remoteCommand(
    check,
    'put <id> <check-url>',
    'save a check, which a stage or a canary can then name',
  )
    .option(
      '--query <promql>',
      'ask this of the Prometheus at that URL; without it, the URL is fetched',
    )
    .option('--min <number>', 'it fails if a sample is lower', anyNumber)
    .option('--max <number>', 'or higher', anyNumber)
    .option(
      '--header <name:value>',
      'send this; `NAME:$VARIABLE` reads the value from there (repeatable)',
      repeatable,
    )
    .option('--no-headers', 'drop those that it has; they stay by default')
    .option('--every <seconds>', 'how often to ask (default: 30)', seconds)
    .option('--failures <count>', 'so many in a row abort a rollout (default: 2)', wholeNumber())
    .addHelpText(
      'after',
      examples(
        'stemma check put errors https://prometheus.example.com --query "max(app_error_ratio)" --max 0.01',
      ),
    )
    .action(checks.put);
  remoteCommand(check, 'list', 'list the checks')
    .addHelpText('after', examples('stemma check list --json'))
    .action(checks.list);
  remoteCommand(check, 'try <id>', 'ask it now, and fail unless it passes')
    .addHelpText('after', examples('stemma check try errors'))
    .action(checks.tryOut);
  remoteCommand(check, 'delete <id>', 'delete a check')
    .addHelpText('after', examples('stemma check delete errors'))
    .action(checks.remove);
}
