import { execFileSync, spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';

/** Gives the release with its `build`, or with why it is `missing`. Later calls reuse the build. */
export function buildRelease(root, release) {
  const { name, commit } = release;
  const cache = join(root, 'node_modules/.cache/stemma-releases');
  const build = join(cache, commit);
  if (existsSync(build)) return { ...release, build };

  const missing = whyMissing(root, commit);
  if (missing) {
    console.warn(`Leaving out ${name}: ${missing}.`);
    return { ...release, missing };
  }

  console.warn(`Building ${name} in ${build}; later runs reuse it.`);
  mkdirSync(cache, { recursive: true });
  // Only a finished build gets the real name, so one that was cut short is never used.
  const draft = mkdtempSync(join(cache, 'draft-'));
  try {
    buildIn(draft, root, commit);
    renameSync(draft, build);
  } catch (error) {
    // Another run may have finished first.
    if (!existsSync(build)) throw error;
  } finally {
    rmSync(draft, { recursive: true, force: true });
  }
  return { ...release, build };
}

function whyMissing(root, commit) {
  const git = (...args) => spawnSync('git', args, { cwd: root, encoding: 'utf8' });
  const { error, status, stdout, stderr } = git('rev-parse', '--is-shallow-repository');
  if (error) return 'git is not installed';
  if (status !== 0) return `git finds no history here (${stderr.split('\n')[0]})`;
  if (git('cat-file', '-e', `${commit}^{commit}`).status === 0) return undefined;
  return stdout.trim() === 'true'
    ? `this shallow clone lacks ${commit}; run git fetch --unshallow`
    : `this repository lacks ${commit}`;
}

function buildIn(dir, root, commit) {
  // Vitest sets NODE_ENV, which the release was not built with.
  const env = { ...process.env, NODE_ENV: undefined };
  const run = (cwd, program, ...args) =>
    execFileSync(program, args, { cwd, env, stdio: 'pipe', encoding: 'utf8' });
  run(root, 'git', 'archive', '--output', join(dir, 'source.tar'), commit);
  run(dir, 'tar', '-xf', 'source.tar');
  run(dir, 'npm', 'ci', '--include=dev', '--no-audit', '--no-fund');
  // `npm ci` builds it too, unless npm has been told not to run scripts.
  if (!existsSync(join(dir, 'dist'))) run(dir, 'npm', 'run', 'build');
}
