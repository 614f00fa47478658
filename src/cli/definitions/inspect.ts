import type { Command } from 'commander';
import {
  atOption,
  bucketOption,
  contextOption,
  examples,
  lazily,
  matchOption,
  readerOption,
  remoteCommand,
  WHEN_HELP,
  wholeNumber,
} from '../options.js';

const changelog = lazily(() => import('../commands/changelog.js'));
const explain = lazily(() => import('../commands/explain.js'));
const inspect = lazily(() => import('../commands/inspect.js'));

export function defineInspectCommands(program: Command): void {
  program.commandsGroup('Look into it:');

  remoteCommand(
    program,
    'explain <reference> [path]',
    'show who set each value, and whom it overrode',
  )
    .addOption(matchOption())
    .addOption(atOption())
    .addOption(readerOption())
    .addOption(bucketOption())
    .addOption(contextOption())
    .option('--proposal <id>', 'explain the candidate of this proposal')
    .addHelpText(
      'after',
      examples(
        'stemma explain ios/latest',
        'stemma explain ios/2.0.0 api.retries',
        'stemma explain ios@prod features --context country=DE',
      ),
    )
    .action(explain.explain);

  remoteCommand(program, 'search <text>', 'find where a key is set, or a value is written')
    .option('--limit <count>', 'at most this many (default: 100)', wholeNumber())
    .addHelpText('after', examples('stemma search api.timeout', 'stemma search example.com'))
    .action(inspect.search);

  remoteCommand(program, 'dependents <reference>', 'list who inherits from a version')
    .addHelpText('after', examples('stemma dependents core/1.0.0'))
    .action(inspect.dependents);

  remoteCommand(
    program,
    'graph [reference]',
    "print the inheritance graph, or one version's part, as Mermaid",
  )
    .option('--env <name>', 'with the references of the overlays there')
    .addHelpText('after', examples('stemma graph > graph.mmd', 'stemma graph ios/latest'))
    .action(inspect.graph);

  remoteCommand(
    program,
    'diff <from> <to>',
    'compare two outputs; REF@12 reads at revision 12, or at a date',
  )
    .option('--content', 'compare the documents as saved; for ios@prod, the overlay')
    .addHelpText('after', examples('stemma diff ios/1.0.0 ios/2.0.0', 'stemma diff ios@12 ios'))
    .action(inspect.diff);

  remoteCommand(program, 'history [id]', 'list the commits that changed a version, or all commits')
    .option('--limit <count>', 'at most this many (default: 50)', wholeNumber())
    .option('--before <when>', 'start below this revision, or before this date or time')
    .option('--platform <name>', 'only those that wrote its versions or overlays')
    .option('--env <name>', 'only those that wrote an overlay there')
    .option('--author <name>', 'only theirs, and the landings of their proposals')
    .option('--path <path>', "only those that changed this key of the id's output")
    .addHelpText('after', examples('stemma history', 'stemma history ios@prod --path api.retries'))
    .action(inspect.history);

  remoteCommand(program, 'changelog [platform]', 'print release notes for a period, as Markdown')
    .requiredOption('--since <when>', `its start: ${WHEN_HELP}`)
    .option('--until <when>', 'its end, likewise (default: now)')
    .option('--limit <count>', 'at most this many of each list (default: 1000)', wholeNumber())
    .addHelpText(
      'after',
      examples(
        'stemma changelog --since 1',
        'stemma changelog ios@prod --since 2026-03-01 > notes.md',
      ),
    )
    .action(changelog.changelog);
}
