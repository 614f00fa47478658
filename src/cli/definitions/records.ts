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
  writeCommand(parent, 'delete <id>', `delete a ${kind}`)
    .addHelpText('after', examples(`stemma ${kind} delete old-${kind} --dry-run`))
    .action((id, options) => records.save(kind, id, undefined, options));
  return put;
}

export function defineRuleCommands(program: Command): void {
  program.commandsGroup('Guard and undo:');

  recordCommands(
    program,
    'contract',
    "require a platform's outputs to meet a JSON Schema",
    '<platform> <schema-file>',
  )
    .option('--range <range>', 'apply the contract only to the versions in this range')
    .option(
      '--env <environments>',
      'apply the contract only in these environments, and in those that inherit from them',
      names,
    )
    .addHelpText('after', examples('stemma contract put ios-shape ios schema.json --range ">=2"'))
    .action(records.putContract);

  recordCommands(
    program,
    'recall',
    'mark versions as bad, so that ranges pass over them',
    '<platform> <ranges...>',
  )
    .description('recall the versions in any of the ranges')
    .requiredOption('--reason <text>', 'what is wrong with the recalled versions')
    .addHelpText(
      'after',
      examples('stemma recall put slow core ">=1.2.0 <1.2.3" --reason "Too slow"'),
    )
    .action((id, platform, ranges, options) => {
      const terms = { platform, affected_versions: ranges, reason: options.reason };
      return records.save('recall', id, terms, options);
    });

  changeCommand(program, 'revert', 'undo a commit with a new one')
    .argument('<revision>', 'the revision of the commit to undo', wholeNumber())
    .option(
      '--merge',
      'put back only the keys that the commit changed, and keep later edits of other keys',
    )
    .addHelpText('after', examples('stemma revert 12 --dry-run', 'stemma revert 12 --merge'))
    .action(edit.revert);

  recordCommands(
    program,
    'lock',
    'keep published documents from being changed or deleted',
    '<platform>',
  )
    .option('--range <range>', 'lock only the versions in this range')
    .addHelpText('after', examples('stemma lock put shipped ios --range "<3.0.0"'))
    .action((id, platform, options) =>
      records.save('lock', id, { platform, range: options.range }, options),
    );
}

export function definePolicyCommands(program: Command): void {
  recordCommands(program, 'policy', 'require approvals or a canary for changes to some outputs')
    .option(
      '--platforms <names>',
      'the platforms whose outputs the policy guards, separated by commas (default: all)',
      names,
    )
    .option(
      '--env <environments>',
      'guard outputs only in these environments, and in those that inherit from them',
      names,
    )
    .option('--approvals <count>', 'how many approvals a proposal needs', wholeNumber(), 1)
    .option(
      '--approvers <names>',
      'who may approve, such as token:ana,grant:sre (default: whoever may write the guarded outputs)',
      names,
    )
    .option(
      '--undo <duration>',
      'for this long after a proposal lands, such as 24h, whoever sent or approved it may revert it with no approval',
    )
    .option(
      '--canary <spec>',
      'require a small first stage, such as 5%:count=2:10m:proof=2:check=errors',
    )
    .option(
      '--after <environments>',
      'before the canary, require a stage that covers all of each of these environments',
      names,
    )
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
    .option(
      '--claim <name=value>',
      'a claim that the person or JWT must have (repeatable; all must hold)',
      repeatable,
    )
    .addOption(
      new Option('--everyone', 'give the rights to all who can sign on').conflicts('claim'),
    )
    .option('--issuer <url>', "give the rights to this issuer's JWTs, and not to people")
    .option('--audience <text>', "the audience that the issuer's JWTs must name")
    .addHelpText(
      'after',
      examples(
        'stemma grant put mobile --claim groups=mobile --read core --write "ios-*" --env "*"',
      ),
    )
    .action(records.putGrant);
}
