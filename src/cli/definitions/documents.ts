import { type Command, Option } from 'commander';
import { TOOL_NAMES } from '../import/tool-names.js';
import {
  atOption,
  bucketOption,
  changeCommand,
  contextOption,
  examples,
  lazily,
  matchOption,
  readerOption,
  remoteCommand,
  repeatable,
  strictOption,
  withFormat,
} from '../options.js';

const documents = lazily(() => import('../commands/documents.js'));
const edit = lazily(() => import('../commands/edit.js'));
const importer = lazily(() => import('../commands/import.js'));
const push = lazily(() => import('../commands/push.js'));
const pull = lazily(() => import('../commands/pull.js'));

const resolve = lazily(() => import('../commands/resolve.js'));

const TESTS = 'version=RANGE, NAME=A,B, NAME!=A, reader=ID or percent=N (repeatable)';

const ABOUT_CASES = `
--when puts a new case first, or changes the case that has the same tests. A
value that the document itself has there becomes "@else", and comes back when
"stemma unset" removes the last case.`;

export function defineDocumentCommands(program: Command): void {
  program.commandsGroup('Work with documents:');

  changeCommand(program, 'push <dir>', 'save <dir>/<platform>/<version>.{json,yaml} as one commit')
    .option(
      '--prune',
      'for the platforms in <dir>, delete the versions that it lacks, and the overlays that it lacks in the environments that it declares; refused if a skipped file has the name of one',
    )
    .option('--force', 'overwrite changes made on the server since the last pull')
    .option(
      '--since <git-ref>',
      'send only the keys that have changed in <dir> since this git commit',
    )
    .option('--comments', "also store each file's source: its text, with its comments")
    .addHelpText(
      'after',
      examples(
        'stemma push config --dry-run',
        'stemma push config -m "Raise the timeout"',
        'stemma push config --since HEAD~1 --propose retry',
      ),
    )
    .action(push.push);

  withFormat(remoteCommand(program, 'pull <dir>', 'write every document to a folder'))
    .option('--resolved', 'write outputs in place of documents, for a static web server')
    .option('--force', 'overwrite changes made in the folder')
    .addOption(
      new Option(
        '--comments',
        "write each document's source: its text as it was saved, with its comments",
      ).conflicts('resolved'),
    )
    .addHelpText('after', examples('stemma pull config', 'stemma pull public --resolved'))
    .action(pull.pull);

  withFormat(remoteCommand(program, 'get <reference>', 'print an output'))
    .option('--content', 'print the document in place of the output; for core@prod, the overlay')
    .addOption(
      new Option(
        '--source',
        'print the source of the document or overlay: its text as it was saved',
      ).conflicts(['content', 'format']),
    )
    .addOption(
      new Option(
        '--reveal',
        'print the values of the secrets that the token may reveal, and name those that stay masked',
      ).conflicts(['content', 'source', 'proposal']),
    )
    .addOption(matchOption())
    .addOption(atOption())
    .addOption(readerOption().conflicts('source'))
    .addOption(bucketOption().conflicts('source'))
    .addOption(contextOption().conflicts(['content', 'source']))
    .addOption(
      new Option('--proposal <id>', 'read the candidate of this proposal').conflicts([
        'source',
        'at',
      ]),
    )
    .addHelpText(
      'after',
      examples(
        'stemma get ios/^2.0.0',
        'stemma get ios/2.3.7 --match floor',
        'stemma get ios@prod --context country=DE',
      ),
    )
    .action(documents.get);

  changeCommand(
    program,
    'put <id> <file>',
    'save one document, or an overlay such as core@prod; the file "-" is JSON on stdin',
  )
    .summary('save one document or overlay')
    .addHelpText(
      'after',
      examples('stemma put core/1.2.0 core.yaml', 'stemma put core@prod prod.yaml'),
    )
    .option('--comments', "also store the file's source: its text, with its comments")
    .action(documents.put);

  changeCommand(program, 'set <id> [PATH=VALUE...]', 'change some values of a document or overlay')
    .option('--remove <path>', 'remove the key at this path (repeatable)', repeatable)
    .option('--string', 'take every value as a string, even if it is valid JSON')
    .option(
      '--when <test>',
      `set the value in a case, only for the readers who pass this test: ${TESTS}`,
      repeatable,
    )
    .addOption(
      new Option('--else', "keep the value's cases, and set what all other readers get").conflicts(
        'when',
      ),
    )
    .addOption(
      new Option('--drop-cases', "drop the value's cases, and set it for every reader").conflicts([
        'when',
        'else',
      ]),
    )
    .addHelpText('after', ABOUT_CASES)
    .addHelpText(
      'after',
      examples(
        'stemma set core/1.1.0 api.retries=5',
        'stemma set core@prod --remove debug',
        "stemma set ios@prod features.offlineMaps=false --when 'version=>=4.3.0 <4.3.3'",
        'stemma set ios@prod theme=dark --when country=DE,AT --when percent=10',
      ),
    )
    .action(edit.set);

  changeCommand(program, 'unset <id> <paths...>', 'remove a case that `set --when` has added')
    .option('--when <test>', `a test of the case to remove (required): ${TESTS}`, repeatable)
    .addHelpText(
      'after',
      examples("stemma unset ios@prod features.offlineMaps --when 'version=>=4.3.0 <4.3.3'"),
    )
    .action(edit.unset);

  changeCommand(
    program,
    'edit <id>',
    'open a document or overlay in $VISUAL or $EDITOR, and save it',
  )
    .addHelpText('after', examples('stemma edit core/1.1.0'))
    .action(edit.edit);

  program
    .command('import <id> <files...>')
    .description('write a folder from the files of Spring Boot, .NET, node-config, Helm or dotenv')
    .requiredOption('--to <dir>', 'the folder to write')
    .addOption(
      new Option(
        '--from <tool>',
        'the tool that the files are for, if their names do not tell',
      ).choices(TOOL_NAMES),
    )
    .option(
      '--services <names>',
      "a Spring Cloud Config repository's services, separated by commas",
    )
    .option('--force', 'overwrite files that are already in the --to folder')
    .addHelpText(
      'after',
      examples(
        'stemma import shop/1.0.0 application*.yml --to config',
        'stemma import application/1.0.0 config-repo --from spring-cloud --to config',
      ),
    )
    .action(importer.importFiles);

  remoteCommand(program, 'list [platform]', 'list platforms and their versions')
    .addHelpText('after', examples('stemma list', 'stemma list core --json'))
    .action(documents.list);

  changeCommand(program, 'delete <id>', 'delete platform/version, an overlay, or a whole platform')
    .addHelpText('after', examples('stemma delete ios/1.0.0', 'stemma delete ios'))
    .action(documents.remove);

  withFormat(program.command('resolve <dir> [reference]'))
    .description('check a folder and print one output, or all of them by id, with no server')
    .addOption(matchOption())
    .addOption(readerOption())
    .addOption(bucketOption())
    .addOption(contextOption())
    .addOption(strictOption())
    .option('--json', 'print JSON on one line')
    .addHelpText('after', examples('stemma resolve config', 'stemma resolve config ios/latest'))
    .action(resolve.resolve);
}
