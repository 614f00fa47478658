import { type Command, Option } from 'commander';
import { PROPOSAL_STATES } from '../../wire/names.js';
import { examples, names, remoteCommand, wholeNumber, writeCommand } from '../options.js';

const proposals = () => import('../commands/proposals.js');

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
    .action(async (options) => (await proposals()).list(options));

  remoteCommand(proposal, 'show <id>', 'show what it changes, how far it is, and what it needs')
    .addHelpText('after', examples('stemma proposal show retry'))
    .action(async (id, options) => (await proposals()).show(id, options));

  writeCommand(proposal, 'approve <id>', 'approve it')
    .option('--digest <digest>', 'only if it is still what `show` gave; by default, as it is now')
    .addHelpText('after', examples('stemma proposal approve retry'))
    .action(async (id, options) => (await proposals()).approve(id, options));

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
    .action(async (id, options) => (await proposals()).advance(id, options));

  writeCommand(proposal, 'abort <id>', 'take every reader back to the store')
    .addHelpText('after', examples('stemma proposal abort retry -m "Errors are up"'))
    .action(async (id, options) => (await proposals()).abort(id, options));

  const policy = program
    .command('policy')
    .description('require approvals for changes to some outputs')
    .addHelpText('after', examples('stemma policy list', 'stemma policy put --help'));

  writeCommand(policy, 'put <id>', 'save a policy')
    .option('--platforms <names>', 'separated by commas (default: all)', names)
    .option('--env <environments>', 'guard only in these, and their descendants', names)
    .option('--approvals <count>', 'how many it takes', wholeNumber(), 1)
    .option(
      '--approvers <names>',
      'such as token:ana,grant:sre (default: whoever may write there)',
      names,
    )
    .addHelpText('after', examples('stemma policy put prod --env prod --approvals 2'))
    .action(async (id, options) => (await proposals()).putPolicy(id, options));

  remoteCommand(policy, 'list', 'list the policies')
    .addHelpText('after', examples('stemma policy list --json'))
    .action(async (options) => (await proposals()).listPolicies(options));

  writeCommand(policy, 'delete <id>', 'lift a policy')
    .addHelpText('after', examples('stemma policy delete prod'))
    .action(async (id, options) => (await proposals()).deletePolicy(id, options));
}
