import type { Command } from 'commander';
import {
  changeCommand,
  examples,
  names,
  remoteCommand,
  wholeNumber,
  writeCommand,
} from '../options.js';

const rules = () => import('../commands/rules.js');

export function defineRuleCommands(program: Command): void {
  program.commandsGroup('Guard and undo:');

  const contract = program.command('contract').description('bind outputs to a JSON Schema');
  writeCommand(contract, 'put <id> <platform> <schema-file>', 'save a contract')
    .option('--range <range>', 'bind only these versions')
    .option('--env <environments>', 'bind only in these, and their descendants', names)
    .addHelpText('after', examples('stemma contract put ios-shape ios schema.json --range ">=2"'))
    .action(async (id, platform, file, options) =>
      (await rules()).putContract(id, platform, file, options),
    );
  remoteCommand(contract, 'list', 'list the contracts')
    .addHelpText('after', examples('stemma contract list --json'))
    .action(async (options) => (await rules()).listContracts(options));

  const recall = program.command('recall').description('make ranges step back from bad versions');
  writeCommand(
    recall,
    'put <id> <platform> <ranges...>',
    'recall the versions in any of the ranges',
  )
    .requiredOption('--reason <text>', 'what is wrong with them')
    .addHelpText(
      'after',
      examples('stemma recall put slow core ">=1.2.0 <1.2.3" --reason "Too slow"'),
    )
    .action(async (id, platform, ranges, options) => {
      const terms = { platform, affected_versions: ranges, reason: options.reason };
      await (await rules()).setRule('recall', id, terms, options);
    });
  remoteCommand(recall, 'list', 'list the recalls')
    .addHelpText('after', examples('stemma recall list'))
    .action(async (options) => (await rules()).listRecalls(options));

  for (const [kind, parent] of [
    ['contract', contract],
    ['recall', recall],
  ] as const) {
    parent.addHelpText('after', examples(`stemma ${kind} list`, `stemma ${kind} put --help`));
    writeCommand(parent, 'delete <id>', `lift a ${kind}`)
      .addHelpText('after', examples(`stemma ${kind} delete old-${kind} --dry-run`))
      .action(async (id, options) => (await rules()).setRule(kind, id, undefined, options));
  }

  changeCommand(program, 'revert', 'undo a commit with a new one')
    .argument('<revision>', 'the commit to undo', wholeNumber())
    .addHelpText('after', examples('stemma revert 12 --dry-run', 'stemma revert 12'))
    .action(async (revision, options) => (await rules()).revert(revision, options));
}
