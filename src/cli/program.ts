import { Command, Option } from 'commander';
import { packageVersion } from '../support/package.js';
import {
  examples,
  matchOption,
  messageOption,
  remoteCommand,
  repeatable,
  wholeNumber,
} from './options.js';
import { defineVersionCommand } from './version/definition.js';
import type { Host } from './version/session.js';

// Each command's code is loaded when it runs, so that none pays for another's imports.
const serve = () => import('./commands/serve.js');
const documents = () => import('./commands/documents.js');
const push = () => import('./commands/push.js');
const resolve = () => import('./commands/resolve.js');

/** @param host Where `stemma version` reads and writes. */
export function buildProgram(host: Host = process): Command {
  const program = new Command('stemma')
    .description('A registry of versioned JSON configuration, with inheritance by version range.')
    .version(packageVersion())
    .showHelpAfterError('(add --help for usage)')
    .addHelpText(
      'after',
      examples('stemma serve', 'stemma push examples', 'stemma get ios/^2.0.0'),
    );

  program
    .command('serve')
    .description('run the registry')
    .addOption(
      new Option('--port <port>', '0 picks a free one')
        .env('PORT')
        .default(3000)
        .argParser(wholeNumber(65_535)),
    )
    .addOption(
      new Option('--host <host>', 'where to listen').env('STEMMA_HOST').default('127.0.0.1'),
    )
    .addOption(new Option('--db <file>', 'the store').env('STEMMA_DB').default('stemma.db'))
    .option('--cors <origin>', 'let pages at this origin use the API (repeatable)', repeatable)
    .addOption(
      new Option('--log-level <level>', 'debug adds every request')
        .choices(['debug', 'info', 'warn', 'error', 'silent'])
        .default('info'),
    )
    .addHelpText('after', examples('stemma serve', 'stemma serve --port 0 --db data/stemma.db'))
    .action(async (options) => (await serve()).serve(options));

  remoteCommand(program, 'push <dir>', 'save <dir>/<platform>/<version>.{json,yaml} as one commit')
    .addOption(messageOption())
    .addHelpText('after', examples('stemma push config -m "Raise the timeout"'))
    .action(async (dir, options) => (await push()).push(dir, options));

  remoteCommand(program, 'get <reference>', 'print an output as JSON')
    .addOption(matchOption())
    .addHelpText('after', examples('stemma get ios/^2.0.0', 'stemma get ios/2.3.7 --match floor'))
    .action(async (reference, options) => (await documents()).get(reference, options));

  remoteCommand(program, 'put <id> <file>', 'save one document; "-" reads JSON from stdin')
    .addOption(messageOption())
    .addHelpText('after', examples('stemma put core/1.2.0 core.yaml'))
    .action(async (id, file, options) => (await documents()).put(id, file, options));

  remoteCommand(program, 'list [platform]', 'list platforms and their versions')
    .addHelpText('after', examples('stemma list', 'stemma list core --json'))
    .action(async (platform, options) => (await documents()).list(platform, options));

  remoteCommand(program, 'delete <id>', 'delete platform/version, or a whole platform')
    .addOption(messageOption())
    .addHelpText('after', examples('stemma delete ios/1.0.0', 'stemma delete ios'))
    .action(async (id, options) => (await documents()).remove(id, options));

  program
    .command('resolve <dir> [reference]')
    .description('check a folder and print one output, or all of them by id, with no server')
    .addOption(matchOption())
    .option('--json', 'print JSON on one line')
    .addHelpText('after', examples('stemma resolve config', 'stemma resolve config ios/latest'))
    .action(async (dir, reference, options) => (await resolve()).resolve(dir, reference, options));

  defineVersionCommand(program, host);

  return program;
}
