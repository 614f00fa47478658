import type { Command } from 'commander';
import { examples, remoteCommand, writeCommand } from '../options.js';

const environments = () => import('../commands/environments.js');

export function defineEnvironmentCommands(program: Command): void {
  const env = program
    .command('env')
    .description('manage environments, such as staging and prod')
    .addHelpText('after', examples('stemma env put prod', 'stemma put core@prod overlay.yaml'));

  writeCommand(env, 'put <name>', 'create an environment, or give it another parent')
    .option('--parent <name>', 'the environment whose overlays also apply here')
    .addHelpText('after', examples('stemma env put prod-eu --parent prod'))
    .action(async (name, options) =>
      (await environments()).set(name, { parent: options.parent }, options),
    );

  remoteCommand(env, 'list', 'list the environments and their overlays')
    .addHelpText('after', examples('stemma env list --json'))
    .action(async (options) => (await environments()).list(options));

  writeCommand(env, 'delete <name>', 'delete an environment that nothing needs')
    .addHelpText('after', examples('stemma env delete staging'))
    .action(async (name, options) => (await environments()).set(name, undefined, options));
}
