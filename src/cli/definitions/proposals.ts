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

  remoteCommand(
    proposal,
    'list',
    'list the proposals that you may approve, or that change something you may write',
  )
    .addOption(
      new Option('--state <state>', 'list only the proposals in this state').choices(
        PROPOSAL_STATES,
      ),
    )
    .option('--limit <count>', 'list at most this many proposals, newest first', wholeNumber())
    .option(
      '--before <id>',
      'list only the proposals opened before this proposal, time or revision',
    )
    .addHelpText(
      'after',
      examples('stemma proposal list --state rolling', 'stemma proposal list --limit 10'),
    )
    .action(proposals.list);

  remoteCommand(
    proposal,
    'show <id>',
    'show what a proposal changes, which stage it is at, and what it needs',
  )
    .addOption(offsetOption())
    .addHelpText('after', examples('stemma proposal show retry'))
    .action(proposals.show);

  remoteCommand(
    proposal,
    'follow <id>',
    "print a proposal's evidence until it lands; fail if it is aborted or goes stale",
  )
    .addHelpText('after', examples('stemma proposal follow retry'))
    .action(proposals.follow);

  writeCommand(proposal, 'approve <id>', 'approve a proposal')
    .option(
      '--digest <digest>',
      'approve only if the proposal still has this digest, which `proposal show` prints; by default, approve it as it is now',
    )
    .addHelpText('after', examples('stemma proposal approve retry'))
    .action(proposals.approve);

  writeCommand(
    proposal,
    'advance <id>',
    "start a proposal's next stage or, after the last, land it",
  )
    .option(
      '--stage <number>',
      'advance only if the proposal is at this stage, so that a retry never skips one',
      wholeNumber(),
    )
    .option(
      '--digest <digest>',
      'advance only if the proposal still has this digest, which `proposal show` prints',
    )
    .addHelpText(
      'after',
      examples('stemma proposal advance retry', 'stemma proposal advance retry --stage 1'),
    )
    .action(proposals.advance);

  writeCommand(
    proposal,
    'abort <id>',
    "abort a proposal, so that its readers get the store's values again",
  )
    .addHelpText('after', examples('stemma proposal abort retry -m "Errors are up"'))
    .action(proposals.abort);

  writeCommand(
    proposal,
    'reopen <id>',
    'send an aborted or stale proposal again, merged with the store as it is now',
  )
    .addHelpText('after', examples('stemma proposal reopen retry'))
    .action(proposals.reopen);

  writeCommand(proposal, 'comment <id> <text>', 'add a comment to a proposal')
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
      'a query for the Prometheus at <check-url>; without one, the check fetches that URL',
    )
    .option('--min <number>', 'the check fails if a sample of the query is below this', anyNumber)
    .option('--max <number>', 'the check fails if a sample of the query is above this', anyNumber)
    .option(
      '--header <name:value>',
      'a header for the check to send; `NAME:$VARIABLE` takes the value from that variable (repeatable)',
      repeatable,
    )
    .option('--no-headers', 'drop the headers that the check has; by default they are kept')
    .option(
      '--every <seconds>',
      'how often to run the check during a rollout (default: 30)',
      seconds,
    )
    .option(
      '--failures <count>',
      'abort a rollout after this many failures in a row (default: 2)',
      wholeNumber(),
    )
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
  remoteCommand(check, 'try <id>', 'run a check now, and fail unless it passes')
    .addHelpText('after', examples('stemma check try errors'))
    .action(checks.tryOut);
  remoteCommand(check, 'delete <id>', 'delete a check')
    .addHelpText('after', examples('stemma check delete errors'))
    .action(checks.remove);
}
