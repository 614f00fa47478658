import { Command } from 'commander';
import { packageVersion } from '../support/package.js';
import { defineDeliveryCommands } from './definitions/deliver.js';
import { defineDocumentCommands } from './definitions/documents.js';
import { defineEnvironmentCommands } from './definitions/environments.js';
import { defineInspectCommands } from './definitions/inspect.js';
import { defineOperateCommands } from './definitions/operate.js';
import { defineProposalCommands } from './definitions/proposals.js';
import { defineRuleCommands } from './definitions/records.js';
import { defineScanCommands } from './definitions/scan.js';
import { defineSecretCommands } from './definitions/secrets.js';
import { defineSettingsCommands } from './definitions/settings.js';
import { defineUpkeepCommands } from './definitions/upkeep.js';
import { examples } from './options.js';
import { defineVersionCommand } from './version/definition.js';
import type { Host } from './version/session.js';

const SHARED = `
Commands that write print the ids whose output changed, and warnings to stderr.

Variables:
  STEMMA_URL             the address of the server
  STEMMA_TOKEN           the token to send to it
  STEMMA_TOKEN_FILE      a file that holds the token, read again for each request
  NO_COLOR, FORCE_COLOR  never or always colour diffs; by default, on a terminal`;

/**
 * Each definition loads its command's code only when it runs, so none pays for another's imports.
 *
 * @param host Where `stemma version` reads and writes.
 */
export function buildProgram(host: Host = process): Command {
  const program = new Command('stemma')
    .description('A registry of versioned JSON configuration, with inheritance by version range.')
    .version(packageVersion())
    .showHelpAfterError('(add --help for usage)')
    .addHelpText('after', SHARED)
    .addHelpText(
      'after',
      examples('stemma serve', 'stemma init config', 'stemma push config', 'stemma get ios/^2.0.0'),
    );

  defineOperateCommands(program);
  defineDocumentCommands(program);
  defineEnvironmentCommands(program);
  defineSettingsCommands(program);
  defineSecretCommands(program);
  defineDeliveryCommands(program);
  defineInspectCommands(program);
  defineRuleCommands(program);
  defineProposalCommands(program);
  defineUpkeepCommands(program);
  program.commandsGroup('Tools that need no server:');
  program
    .command('init <dir>')
    .description('write an example to start from into a new folder')
    .option('--expressions', 'write the example that has placeholders and conditions')
    .addHelpText('after', examples('stemma init config', 'stemma push config'))
    .action(async (folder, options) => (await import('./commands/init.js')).init(folder, options));
  defineVersionCommand(program, host);
  defineScanCommands(program);

  return program;
}
