import { spawn } from 'node:child_process';
import { chmodSync, cpSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { expect, it, onTestFinished } from 'vitest';
import { serve } from '../support/http.js';
import { freePort } from '../support/ports.js';
import { stemma, THIS_BUILD } from '../support/processes.js';
import { scratch } from '../support/scratch.js';
import { tool } from '../support/tools.js';

const STEP = /^\$ (.*)\n((?:(?!\$ |```).*\n)*)/gm;

const PORT = /\b(?:9090|910\d)\b/g;

/** Whatever it leaves running is ended after the test. */
function shell(command, options) {
  const child = spawn('sh', ['-c', command], { ...options, detached: true });
  onTestFinished(() => {
    try {
      process.kill(-child.pid, 'SIGKILL');
    } catch {
      // Nothing was left.
    }
  });
  return Promise.all([text(child.stdout), text(child.stderr)]);
}

/** A folder with the examples, this package, and each script that a guide shows under its file name. */
function workplaceFor(guide) {
  const scripts = [...guide.matchAll(/^```\w+\n(?:\/\/|#) (\S+\.(?:mjs|sh))\n(.*?)^```/gms)].map(
    ([, name, code]) => [name, code],
  );
  const cwd = scratch({
    ...Object.fromEntries(scripts),
    stemma: `#!/bin/sh\nexec node ${THIS_BUILD}dist/cli/main.js "$@"`,
  });
  chmodSync(join(cwd, 'stemma'), 0o755);
  cpSync('examples', join(cwd, 'examples'), { recursive: true });
  mkdirSync(join(cwd, 'node_modules/.bin'), { recursive: true });
  symlinkSync(join(cwd, 'stemma'), join(cwd, 'node_modules/.bin/stemma'));
  symlinkSync(THIS_BUILD, join(cwd, 'node_modules/stemma'));
  return cwd;
}

// With UPDATE=1, it writes what they print into the guide.
it.for([
  ['README.md', 8, 'curl'],
  ['docs/start/safe-change.md', 10],
  ['docs/concepts/environments.md', 10],
  ['docs/concepts/placeholders.md', 5],
  ['docs/guides/proposals.md', 10],
  ['docs/guides/secrets.md', 5],
  ['docs/guides/upkeep.md', 5],
  ['docs/guides/kill-switch.md', 5],
  ['docs/guides/incident.md', 10],
  ['docs/guides/evidence.md', 10, 'prometheus'],
])(
  '%s shows what the commands really print',
  { timeout: 300_000 },
  async ([path, steps, program], context) => {
    if (program) tool(context, program);
    const written = readFileSync(path, 'utf8');
    // The ports that a guide names may be taken.
    const ports = new Map();
    for (const [port] of written.matchAll(PORT))
      if (!ports.has(port)) ports.set(port, String(await freePort()));
    const guide = written.replace(PORT, (port) => ports.get(port));
    const cwd = workplaceFor(guide);
    const env = {
      STEMMA_URL: (await serve({}, { checksAllowPrivate: true })).url,
      PATH: `${cwd}:${process.env.PATH}`,
    };
    const printed = [];
    for (const [, command] of guide.matchAll(STEP)) {
      const [, variable, value] = /^export (\w+)=(.*)$/.exec(command) ?? [];
      const [stdout, stderr] = await shell(
        variable ? `echo ${value}` : command.replace('http://localhost:3000', env.STEMMA_URL),
        { cwd, env },
      );
      if (variable) env[variable] = stdout.trim();
      printed.push(
        `$ ${command}\n${variable ? '' : stdout}${stderr}`
          // What curl prints does not end its line.
          .replace(/(?<!\n)$/, '\n')
          .replace(/\b(?:[\da-f]{16}){1,2}\b/g, '…')
          .replace(/(?<=\.)[\da-f]{8}(?=\*\*\*)/g, '3f9a1c07')
          .replace(/\d{4}-\d\d-\d\dT[\d:.]+Z/g, '…'),
      );
    }
    expect(printed.length).toBeGreaterThan(steps);
    let actual = guide.replace(STEP, () => printed.shift());
    for (const [named, free] of ports) actual = actual.replaceAll(free, named);
    if (process.env.UPDATE) writeFileSync(path, actual);
    else expect(actual).toBe(written);
  },
);

it("prints users' text as text, in colour only on request", async () => {
  const api = await serve({ 'a/1.0.0': { k: 1 }, 'b/1.0.0': { '@extends': 'a/>=1 <2 || 3' } });
  await api.registry.put(
    'a/1.0.0',
    { k: 1, '\x1b[2J\n': 2 },
    { message: 'one\n9 forged \x1b[31m' },
  );
  const run = async (args, env) => (await stemma([...args, '--url', api.url], { env })).stdout;

  expect(await run(['history', 'b/1.0.0', '--limit', '1'])).toMatch(
    /^3 {2}\S+ {2}anonymous {2}one\\n9 forged \\u001b\[31m\n$/,
  );
  expect(await run(['diff', 'b@2', 'b'], { FORCE_COLOR: '1' })).toBe(
    '\x1b[32m+ /\\u001b[2J\\n: 2\x1b[0m\n',
  );
  expect(await run(['dependents', 'a'])).toBe('b/1.0.0  direct\n');
  expect(await run(['graph'])).toBe(
    'flowchart BT\n  n0["a/1.0.0"]\n  n1["b/1.0.0"]\n  n1 -->|"a/#62;=1 #60;2 #124;#124; 3"| n0\n',
  );
});
