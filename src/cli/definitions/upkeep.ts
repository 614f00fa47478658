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
  program.commandsGroup('Keep it tidy:');

  const lint = changeCommand(
    program,
    'lint [platform]',
    'find overrides, references and versions that can go',
  )
    .option('--fix', 'remove redundant overrides, which changes no output')
    .option(
      '--days <count>',
      'a version is unused if nobody read it in so many (default: 30)',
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
    if (option.long === '--fail-on') option.description = 'fail on findings of these codes';
    if (option.long === '--strict') option.description = 'fail on any finding';
  }

  changeCommand(program, 'bump <platform>', "move other platforms' references to it")
    .requiredOption('--to <selector>', 'what they are to ask for, such as ^2.0.0')
    .option('--from <range>', 'only those that now select a version in this range')
    .option(
      '--platforms <names>',
      'only in these: names, or prefixes such as "ios-*" (repeatable)',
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
