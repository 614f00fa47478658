import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { onTestFinished, TestRunner } from 'vitest';
import { THIS_BUILD } from './processes.js';

const IN_PTY = `import os, pty, sys
sys.exit(os.waitstatus_to_exitcode(pty.spawn(sys.argv[1:])))`;

/** Starts the built command on a real pseudo-terminal. `screen()` gives all that it has shown, echoes included. */
export function onTerminal(args, env) {
  if (spawnSync('python3', ['-c', 'import pty']).status !== 0 && !process.env.CI)
    TestRunner.getCurrentTest().context.skip('this needs python3, for a pseudo-terminal');
  const command = [process.execPath, join(THIS_BUILD, 'dist/cli/main.js'), ...args];
  const child = spawn('python3', ['-c', IN_PTY, ...command], {
    env: { PATH: process.env.PATH, ...env },
  });
  onTestFinished(() => void child.kill('SIGKILL'));
  let shown = '';
  child.stdout.on('data', (chunk) => {
    shown += chunk;
  });
  return {
    screen: () => shown,
    type: (keys) => child.stdin.write(keys),
    exited: once(child, 'close').then(([code]) => code),
  };
}
