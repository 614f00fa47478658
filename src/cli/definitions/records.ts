import { type Command, Option } from 'commander';
import type { AdminName } from '../../core/kinds/index.js';
import { pluralOf } from '../../wire/names.js';
import {
  changeCommand,
  examples,
  lazily,
  names,
  remoteCommand,
  repeatable,
  wholeNumber,
  withRights,
  writeCommand,
} from '../options.js';

const records = lazily(() => import('../commands/records.js'));
const edit = lazily(() => import('../commands/edit.js'));

/** Defines `list` and `delete` for a kind of admin record. Gives its `put`, which still needs options and an action. */
function recordCommands(
  program: Command,
  kind: AdminName,
  description: string,
  args = '',
): Command {
  const parent = program
    .command(kind)
    .description(description)
    .addHelpText('after', examples(`stemma ${kind} list`, `stemma ${kind} put --help`));
  const put = writeCommand(parent, `put <id> ${args}`.trim(), `save a ${kind}`);
  remoteCommand(parent, 'list', `list the ${pluralOf(kind)}`)
    .addHelpText('after', examples(`stemma ${kind} list --json`))
    .action((options) => records.list(kind, options));
  writeCommand(parent, 'delete <id>', `lift a ${kind}`)
    .addHelpText('after', examples(`stemma ${kind} delete old-${kind} --dry-run`))
    .action((id, options) => records.save(kind, id, undefined, options));
  return put;
}

export function defineRuleCommands(program: Command): void {
  program.commandsGroup('Guard and undo:');

  recordCommands(program, 'contract', 'bind outputs to a JSON Schema', '<platform> <schema-file>')
    .option('--range <range>', 'bind only these versions')
    .option('--env <environments>', 'bind only in these, and their descendants', names)
    .addHelpText('after', examples('stemma contract put ios-shape ios schema.json --range ">=2"'))
    .action(records.putContract);

  recordCommands(
    program,
    'recall',
    'make ranges step back from bad versions',
    '<platform> <ranges...>',
  )
    .description('recall the versions in any of the ranges')
    .requiredOption('--reason <text>', 'what is wrong with them')
    .addHelpText(
      'after',
      examples('stemma recall put slow core ">=1.2.0 <1.2.3" --reason "Too slow"'),
    )
    .action((id, platform, ranges, options) => {
      const terms = { platform, affected_versions: ranges, reason: options.reason };
      return records.save('recall', id, terms, options);
    });

  changeCommand(program, 'revert', 'undo a commit with a new one')
    .argument('<revision>', 'the commit to undo', wholeNumber())
    .option('--merge', 'put back only the keys that it changed, and keep later edits of others')
    .addHelpText('after', examples('stemma revert 12 --dry-run', 'stemma revert 12 --merge'))
    .action(edit.revert);

  recordCommands(
    program,
    'lock',
    'keep published documents from being changed or deleted',
    '<platform>',
  )
    .option('--range <range>', 'lock only these versions')
    .addHelpText('after', examples('stemma lock put shipped ios --range "<3.0.0"'))
    .action((id, platform, options) =>
      records.save('lock', id, { platform, range: options.range }, options),
    );
}

export function definePolicyCommands(program: Command): void {
  recordCommands(program, 'policy', 'require approvals or a canary for changes to some outputs')
    .option('--platforms <names>', 'separated by commas (default: all)', names)
    .option('--env <environments>', 'guard only in these, and their descendants', names)
    .option('--approvals <count>', 'how many it takes', wholeNumber(), 1)
    .option(
      '--approvers <names>',
      'such as token:ana,grant:sre (default: whoever may write there)',
      names,
    )
    .option(
      '--undo <duration>',
      'for so long after a landing, such as 24h, those behind it may revert it unapproved',
    )
    .option(
      '--canary <spec>',
      'try changes on few readers first, as in 5%:count=2:10m:proof=2:check=errors',
    )
    .option('--after <environments>', 'and before that on all of these', names)
    .addHelpText(
      'after',
      examples(
        'stemma policy put prod --env prod --approvals 2',
        'stemma policy put prod --env prod --approvals 0 --canary 5%:10m:proof=1 --after staging',
      ),
    )
    .action(records.putPolicy);
}

export function defineGrantCommands(program: Command): void {
  const description = 'give rights to people who sign on, and to JWTs from CI';
  withRights(recordCommands(program, 'grant', description))
    .option('--claim <name=value>', 'what they must have (repeatable; all must hold)', repeatable)
    .addOption(new Option('--everyone', 'give it to all who can sign on').conflicts('claim'))
    .option('--issuer <url>', "give it to this issuer's JWTs, and not to people")
    .option('--audience <text>', 'whom those must be for')
    .addHelpText(
      'after',
      examples(
        'stemma grant put mobile --claim groups=mobile --read core --write "ios-*" --env "*"',
      ),
    )
    .action(records.putGrant);
}
