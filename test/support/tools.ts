import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { connect } from 'node:net';
import { delimiter, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { onTestFailed, onTestFinished } from 'vitest';

/** The path of an installed program. Without it the test is skipped or, in CI, fails. */
export function tool(context, name) {
  const folders = [...process.env.PATH.split(delimiter), '/usr/sbin'];
  const path = folders.map((folder) => join(folder, name)).find(existsSync);
  if (!path && process.env.CI) throw new Error(`${name} is not installed; .ci/run installs it`);
  context.skip(!path, `this needs ${name}, which is not installed`);
  return path;
}

/** Runs a program until the test ends, and waits for it to listen. `log()` gives its stderr so far. */
export async function daemon(path, args, port, options = {}) {
  const child = spawn(path, args, { ...options, stdio: ['ignore', 'ignore', 'pipe'] });
  const exited = once(child, 'exit');
  onTestFinished(() => child.kill() && exited);
  let log = '';
  child.stderr.on('data', (chunk) => {
    log += chunk;
  });
  onTestFailed(() => console.error(`${path} wrote:\n${log}`));
  for (let tries = 0; !(await isListening(port)); tries++) {
    if (child.exitCode !== null || tries > 500) throw new Error(`${path} did not start: ${log}`);
    await sleep(20);
  }
  return { log: () => log };
}

async function isListening(port) {
  const socket = connect(port, '127.0.0.1');
  const result = await once(socket, 'connect').catch(() => false);
  socket.destroy();
  return Boolean(result);
}

/** Debian's PyYAML is for its own Python, which need not be the first on the path. */
export function pythonWithYaml(context) {
  const path = ['python3', '/usr/bin/python3'].find(
    (each) => spawnSync(each, ['-c', 'import yaml']).status === 0,
  );
  return path ?? tool(context, 'PyYAML');
}
