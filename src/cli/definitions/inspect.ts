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
  program.commandsGroup('Inspect the store:');

  remoteCommand(
    program,
    'explain <reference> [path]',
    'show which document set each value, what it overrides, its template and its cases',
  )
    .summary('show which document set each value')
    .addOption(matchOption())
    .addOption(atOption())
    .addOption(readerOption())
    .addOption(bucketOption())
    .addOption(contextOption())
    .option('--proposal <id>', 'explain the candidate of this proposal')
    .addHelpText('after', '\nThe path is dotted, or a JSON Pointer. The case that wins is marked.')
    .addHelpText(
      'after',
      examples(
        'stemma explain ios/latest',
        'stemma explain ios/2.0.0 api.retries',
        'stemma explain ios@prod features --context country=DE',
      ),
    )
    .action(explain.explain);

  remoteCommand(
    program,
    'search <text>',
    'find where a key is set or a value is written, by part of the dotted path or of the value',
  )
    .summary('find where a key is set, or a value is written')
    .option('--limit <count>', 'list at most this many matches (default: 100)', wholeNumber())
    .addHelpText('after', examples('stemma search api.timeout', 'stemma search example.com'))
    .action(inspect.search);

  remoteCommand(
    program,
    'dependents <reference>',
    'list the heirs of a version: all that inherit from it',
  )
    .addHelpText('after', examples('stemma dependents core/1.0.0'))
    .action(inspect.dependents);

  remoteCommand(
    program,
    'graph [reference]',
    'print the inheritance graph as Mermaid: all of it, or around one version',
  )
    .summary('print the inheritance graph as Mermaid')
    .option('--env <name>', "add the references of this environment's overlays")
    .addHelpText('after', examples('stemma graph > graph.mmd', 'stemma graph ios/latest'))
    .action(inspect.graph);

  remoteCommand(
    program,
    'diff <from> <to>',
    'compare two outputs; REF@12 reads at revision 12, and REF@2026-03-04 at that date',
  )
    .summary('compare two outputs, or two documents')
    .option('--content', 'compare documents in place of outputs; for ios@prod, the overlay')
    .addHelpText('after', examples('stemma diff ios/1.0.0 ios/2.0.0', 'stemma diff ios@12 ios'))
    .action(inspect.diff);

  remoteCommand(
    program,
    'history [id]',
    'list the commits that changed a version, or an overlay such as core@prod/overlay, or all commits',
  )
    .summary('list the commits of a version, or all commits')
    .option('--limit <count>', 'list at most this many commits (default: 50)', wholeNumber())
    .option('--before <when>', 'list only the commits before this revision, date or time')
    .option(
      '--platform <name>',
      "with no id, list only the commits that wrote this platform's versions or overlays",
    )
    .option(
      '--env <name>',
      'with no id, list only the commits that wrote an overlay in this environment',
    )
    .option('--author <name>', "with no id, list only this author's commits and landed proposals")
    .option('--path <path>', "list only the commits that changed this key of the id's output")
    .addHelpText('after', examples('stemma history', 'stemma history ios@prod --path api.retries'))
    .action(inspect.history);

  remoteCommand(
    program,
    'changelog [platform]',
    'print release notes for a period as Markdown, for the store or a platform such as ios or ios@prod',
  )
    .summary('print release notes for a period, as Markdown')
    .requiredOption('--since <when>', `the start of the period: ${WHEN_HELP}`)
    .option('--until <when>', 'the end of the period: a revision, a day or a time (default: now)')
    .option(
      '--limit <count>',
      'print at most this many items in each list (default: 1000)',
      wholeNumber(),
    )
    .addHelpText(
      'after',
      examples(
        'stemma changelog --since 1',
        'stemma changelog ios@prod --since 2026-03-01 > notes.md',
      ),
    )
    .action(changelog.changelog);
}
