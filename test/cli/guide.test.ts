import { execFile } from 'node:child_process';
import { chmodSync, cpSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { serve } from '../support/http.js';
import { stemma, THIS_BUILD } from '../support/processes.js';
import { scratch } from '../support/scratch.js';

const STEP = /^\$ (.*)\n((?:(?!\$ |```).*\n)*)/gm;

/** A folder with the examples, this package, and each script that a guide shows under its file name. */
function workplaceFor(guide) {
  const scripts = [...guide.matchAll(/^```js\n\/\/ (\S+\.mjs)\n(.*?)^```/gms)].map(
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
it.each([
  ['README.md', 3],
  ['docs/start/safe-change.md', 10],
  ['docs/concepts/environments.md', 10],
  ['docs/guides/proposals.md', 10],
])('%s shows what the commands really print', async (path, steps) => {
  const guide = readFileSync(path, 'utf8');
  const cwd = workplaceFor(guide);
  const env = { STEMMA_URL: (await serve()).url, PATH: `${cwd}:${process.env.PATH}` };
  const printed = [];
  for (const [, command] of guide.matchAll(STEP)) {
    const [, variable, value] = /^export (\w+)=(.*)$/.exec(command) ?? [];
    const [stdout, stderr] = await new Promise((resolve) =>
      execFile('sh', ['-c', variable ? `echo ${value}` : command], { cwd, env }, (_, ...texts) =>
        resolve(texts),
      ),
    );
    if (variable) env[variable] = stdout.trim();
    printed.push(
      `$ ${command}\n${variable ? '' : stdout}${stderr}`
        .replace(/\b(?:[\da-f]{16}){1,2}\b/g, '…')
        .replace(/\d{4}-\d\d-\d\dT[\d:.]+Z/g, '…'),
    );
  }
  expect(printed.length).toBeGreaterThan(steps);
  const actual = guide.replace(STEP, () => printed.shift());
  if (process.env.UPDATE) writeFileSync(path, actual);
  else expect(actual).toBe(guide);
});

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
