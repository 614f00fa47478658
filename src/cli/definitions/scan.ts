import { type Command, InvalidArgumentError, Option } from 'commander';
import { KINDS, SEVERITIES } from '../../advisories/rules/vocabulary.js';
import { examples, repeatable } from '../options.js';

const EXIT_CODES = '\nExits with 0 if nothing is found, 2 on findings, and 1 on any error.';

export function defineScanCommands(program: Command): void {
  program
    .command('scan')
    .description('check lockfiles and package.json against advisories, offline')
    .requiredOption(
      '--rules <path>',
      "rule files, OSV records or zips, GitHub's advisories or an npm audit: a file or folder",
      repeatable,
    )
    .option('--dir <dir>', 'the folder to scan; by default this one', once)
    .option('--lockfile <file>', 'scan this lockfile', repeatable)
    .option('--recursive', 'scan the subfolders too')
    .option('--exclude <glob>', 'leave out these files and folders', repeatable)
    .option(
      '--ignore <file>',
      'a JSON list of {id, reason, expires?} whose findings do not count',
      once,
    )
    .addOption(
      new Option(
        '--fail-on <severity>',
        'exit with 2 only for findings of this severity or higher',
      ).choices(SEVERITIES),
    )
    .option('--json', "print JSON, in gouvernante's shape")
    .addOption(new Option('--sarif', 'print SARIF 2.1.0').conflicts('json'))
    .option('--output <file>', 'write the report to this file, and not to stdout')
    .addHelpText('after', EXIT_CODES)
    .addHelpText(
      'after',
      examples(
        'stemma scan --rules rules/',
        'stemma scan --rules rules/ --rules osv/ --dir ~/code --recursive',
        'stemma scan --rules rules/ --lockfile yarn.lock --sarif --output scan.sarif',
      ),
    )
    .action(async (options) => (await import('../commands/scan.js')).scan(options));

  const importExamples = examples(
    'stemma rules import osv/ --output rules/osv.json',
    'stemma rules import --from github ">= 1.0.0, < 1.2.3" --package left-pad --id ACME-1',
    'stemma rules import --from maven "[1.0,1.2.3)" --package left-pad --id ACME-1 --fixed 1.2.3',
  );
  program
    .command('rules')
    .description('make rule files for scan')
    .addHelpText('after', importExamples)
    .command('import')
    .description('turn OSV records, or Maven or GitHub ranges, into a rule file')
    .argument('<inputs...>', 'files or folders of advisories; with --from maven or github, ranges')
    .addOption(
      new Option('--from <format>', 'what the inputs are')
        .choices(['osv', 'maven', 'github'])
        .default('osv'),
    )
    .option('--output <file>', 'write the rules to this file, and not to stdout')
    .option('--json', 'print the rules on one line')
    .optionsGroup('For Maven and GitHub ranges:')
    .option('--package <name>', 'an affected package (required)', repeatable)
    .option('--id <id>', "the rule's id (required)", once)
    .option('--title <text>', "the rule's title; by default, its id")
    .addOption(
      new Option('--severity <level>', "the rule's severity; by default, high").choices(SEVERITIES),
    )
    .addOption(
      new Option('--kind <kind>', "the rule's kind; by default, vulnerability").choices(KINDS),
    )
    .option('--fixed <version>', 'a version to upgrade to', repeatable)
    .addHelpText('after', importExamples)
    .action(async (inputs, options) =>
      (await import('../commands/import-rules.js')).importRules(inputs, options),
    );
}

/** Otherwise the last would win, and the first go unchecked without a word. */
function once(value: string, earlier: string | undefined): string {
  if (earlier === undefined) return value;
  throw new InvalidArgumentError('Give this option only once.');
}
