import { type Command, Option } from 'commander';
import { PROPOSAL_STATES } from '../../wire/names.js';
import { examples, lazily, remoteCommand, wholeNumber, writeCommand } from '../options.js';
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
    .addHelpText('after', examples('stemma proposal list --state rolling'))
    .action(proposals.list);

  remoteCommand(proposal, 'show <id>', 'show what it changes, how far it is, and what it needs')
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
    .addHelpText(
      'after',
      examples('stemma proposal advance retry', 'stemma proposal advance retry --stage 1'),
    )
    .action(proposals.advance);

  writeCommand(proposal, 'abort <id>', 'take every reader back to the store')
    .addHelpText('after', examples('stemma proposal abort retry -m "Errors are up"'))
    .action(proposals.abort);

  definePolicyCommands(program);
}
