import type { Command } from 'commander';
import { examples, lazily, remoteCommand, writeCommand } from '../options.js';

const environments = lazily(() => import('../commands/environments.js'));

export function defineEnvironmentCommands(program: Command): void {
  const env = program
    .command('env')
    .description('manage environments, such as staging and prod')
    .addHelpText('after', examples('stemma env put prod', 'stemma put core@prod overlay.yaml'));

  writeCommand(env, 'put <name>', 'create an environment, or give it another parent')
    .option('--parent <name>', 'another environment, whose overlays also apply in this one')
    .addHelpText('after', examples('stemma env put prod-eu --parent prod'))
    .action((name, options) => environments.set(name, { parent: options.parent }, options));

  remoteCommand(env, 'list', 'list the environments and their overlays')
    .addHelpText('after', examples('stemma env list --json'))
    .action(environments.list);

  writeCommand(env, 'delete <name>', 'delete an environment that nothing needs')
    .addHelpText('after', examples('stemma env delete staging'))
    .action((name, options) => environments.set(name, undefined, options));
}
