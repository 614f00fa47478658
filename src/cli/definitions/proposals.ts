import { type Command, Option } from 'commander';
import { PROPOSAL_STATES } from '../../wire/names.js';
import {
  examples,
  lazily,
  offsetOption,
  remoteCommand,
  wholeNumber,
  writeCommand,
} from '../options.js';
import { definePolicyCommands } from './records.js';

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
}
