import type { Command } from 'commander';
import {
  atOption,
  examples,
  matchOption,
  readerOption,
  remoteCommand,
  wholeNumber,
} from '../options.js';

const inspect = () => import('../commands/inspect.js');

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
    .option('--proposal <id>', 'explain the candidate of this proposal')
    .addHelpText(
      'after',
      examples('stemma explain ios/latest', 'stemma explain ios/2.0.0 api.retries'),
    )
    .action(async (reference, pointer, options) =>
      (await inspect()).explain(reference, pointer, options),
    );

  remoteCommand(program, 'search <text>', 'find where a key is set, or a value is written')
    .option('--limit <count>', 'at most this many (default: 100)', wholeNumber())
    .addHelpText('after', examples('stemma search api.timeout', 'stemma search example.com'))
    .action(async (text, options) => (await inspect()).search(text, options));

  remoteCommand(program, 'dependents <reference>', 'list who inherits from a version')
    .addHelpText('after', examples('stemma dependents core/1.0.0'))
    .action(async (reference, options) => (await inspect()).dependents(reference, options));

  remoteCommand(
    program,
    'graph [reference]',
    "print the inheritance graph, or one version's part, as Mermaid",
  )
    .addHelpText('after', examples('stemma graph > graph.mmd', 'stemma graph ios/latest'))
    .action(async (reference, options) => (await inspect()).graph(reference, options));

  remoteCommand(program, 'diff <from> <to>', 'compare two outputs; REF@12 reads at revision 12')
    .option('--content', 'compare the documents as saved')
    .addHelpText('after', examples('stemma diff ios/1.0.0 ios/2.0.0', 'stemma diff ios@12 ios'))
    .action(async (from, to, options) => (await inspect()).diff(from, to, options));

  remoteCommand(program, 'history [id]', 'list the commits that changed a version, or all commits')
    .option('--limit <count>', 'at most this many (default: 50)', wholeNumber())
    .option('--before <revision>', 'start below this revision', wholeNumber())
    .option('--platform <name>', 'only those that wrote its versions or overlays')
    .option('--env <name>', 'only those that wrote an overlay there')
    .option('--author <name>', 'only theirs')
    .addHelpText('after', examples('stemma history', 'stemma history ios/2.0.0 --limit 5'))
    .action(async (id, options) => (await inspect()).history(id, options));
}
