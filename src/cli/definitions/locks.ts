import type { Command } from 'commander';
import { examples, remoteCommand, writeCommand } from '../options.js';

const locks = () => import('../commands/locks.js');

export function defineLockCommands(program: Command): void {
  const lock = program
    .command('lock')
    .description('keep published documents from being changed or deleted')
    .addHelpText('after', examples('stemma lock list', 'stemma lock put --help'));
  writeCommand(lock, 'put <id> <platform>', 'save a lock')
    .option('--range <range>', 'lock only these versions')
    .addHelpText('after', examples('stemma lock put shipped ios --range "<3.0.0"'))
    .action(async (id, platform, options) => (await locks()).put(id, platform, options));
  remoteCommand(lock, 'list', 'list the locks')
    .addHelpText('after', examples('stemma lock list --json'))
    .action(async (options) => (await locks()).list(options));
  writeCommand(lock, 'delete <id>', 'lift a lock')
    .addHelpText('after', examples('stemma lock delete shipped'))
    .action(async (id, options) => (await locks()).remove(id, options));
}
