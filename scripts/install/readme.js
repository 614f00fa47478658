// Types the README's examples, in a folder where the package is installed.
import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';

const STEP = /^\$ (.*)\n((?:(?!\$ |```).*\n)*)/gm;

export function followReadme(cwd, url) {
  const readme = readFileSync('README.md', 'utf8');
  const { version } = JSON.parse(readFileSync('package.json', 'utf8'));
  assert.ok(
    readme.includes(`npm install ./stemma-${version}.tgz`),
    'the README names another tarball',
  );
  const steps = [...readme.matchAll(STEP)];
  assert.ok(steps.length > 0, 'the README has no example');
  for (const [, command, shown] of steps) {
    const env = { ...process.env, STEMMA_URL: url };
    const typed = command.replace('http://localhost:3000', url);
    const { stdout, stderr } = spawnSync('sh', ['-c', typed], { cwd, env, encoding: 'utf8' });
    // What npm says of its own settings is none of ours.
    const printed = stdout + stderr.replace(/^npm (?:warn|notice).*\n/gm, '');
    assert.equal(printed.trimEnd(), shown.trimEnd(), command);
  }
}
