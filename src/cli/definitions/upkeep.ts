import { type Command, Option } from 'commander';
import { USAGE_DAYS } from '../../wire/names.js';
import { changeCommand, examples, lazily, names, wholeNumber } from '../options.js';

const commands = lazily(() => import('../commands/upkeep.js'));

function inOption(): Option {
  return new Option('--in <dir>', 'work on the files of this folder, with no server').conflicts([
    'propose',
    'override',
    'message',
    'days',
  ]);
}

export function defineUpkeepCommands(program: Command): void {
  program.commandsGroup('Keep the store tidy:');

  const lint = changeCommand(
    program,
    'lint [platform]',
    'find redundant overrides, outdated references and unused versions',
  )
    .option('--fix', 'remove redundant overrides, which changes no output')
    .option(
      '--days <count>',
      'count a version as unused if nobody has read it in this many days (default: 30)',
      wholeNumber(USAGE_DAYS),
    )
    .addOption(inOption())
    .addHelpText(
      'after',
      examples(
        'stemma lint ios',
        'stemma lint --fix --dry-run',
        'stemma lint --in config --fail-on redundant_override',
      ),
    )
    .hook('preAction', (command) => {
      const { fix, dryRun, propose, message, override } = command.opts();
      if (!fix && (dryRun ?? propose ?? message ?? override) !== undefined)
        command.error('error: --dry-run, --propose, --message and --override need --fix');
    })
    .action(commands.lint);
  for (const option of lint.options) {
    if (option.long === '--fail-on')
      option.description = 'fail on findings with these codes, separated by commas';
    if (option.long === '--strict') option.description = 'fail on any finding';
  }

  changeCommand(
    program,
    'bump <platform>',
    "change the selector in other platforms' references to this platform",
  )
    .requiredOption('--to <selector>', 'the new selector, such as ^2.0.0')
    .option('--from <range>', 'change only the references that now select a version in this range')
    .option(
      '--platforms <names>',
      'change references only in these platforms: names, or prefixes such as "ios-*" (repeatable)',
      names,
    )
    .addOption(inOption())
    .addHelpText(
      'after',
      examples(
        "stemma bump core --to '^2.0.0' --dry-run",
        "stemma bump core --from '^1' --to '^2' --in config",
      ),
    )
    .action(commands.bump);
}
