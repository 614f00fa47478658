// Follows the README, and the first step of the path that it leads to, with the package really installed.
import assert from 'node:assert/strict';
import { execFileSync, spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { STEP } from '../../test/support/steps.js';

const { version } = JSON.parse(readFileSync('package.json', 'utf8'));

export function installGlobally(prefix, tarball) {
  const path = readFileSync('docs/start/first-rollout.md', 'utf8');
  assert.ok(path.includes(`npm install --global ./stemma-${version}.tgz`), 'another tarball');
  const quiet = ['--no-audit', '--no-fund', '--loglevel=error'];
  execFileSync('npm', ['install', '--global', '--prefix', prefix, ...quiet, tarball]);
  const stemma = (...args) => execFileSync(join(prefix, 'bin/stemma'), args, { cwd: prefix });
  stemma('init', 'config');
  assert.equal(JSON.parse(stemma('resolve', 'config', 'web@prod')).api.retries, 3);
}

export function followReadme(cwd, url) {
  const readme = readFileSync('README.md', 'utf8');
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
