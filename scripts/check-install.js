// Installs the package as users do, from a tarball and from git, and has each copy do the job.
import assert from 'node:assert/strict';
import { execFileSync, spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { pathToFileURL } from 'node:url';
import { checkEngines } from './install/engines.js';
import { followReadme, installGlobally } from './install/readme.js';
import { checkSemver, manifestWithSemver } from './install/semver.js';
import { checkSmallPackage, SMALL_PACKAGES } from './install/small-packages.js';
import { checkTypes } from './install/types.js';

const USE_LIBRARY = `
  import { openRegistry } from 'stemma';
  import { connect } from 'stemma/client';
  import { semver } from 'stemma/versions';
  const registry = await openRegistry({ db: 'stemma.db' });
  console.log(registry.get('ios').api.retries, semver.satisfies('1.2.0', '^1.0.0'), typeof connect);
  await registry.close();
`;

function run(cwd, command, ...args) {
  return execFileSync(command, args, {
    cwd,
    encoding: 'utf8',
    stdio: ['ignore', 'pipe', 'inherit'],
  });
}

function install(folder, specifier, manifest = {}) {
  mkdirSync(folder);
  writeFileSync(join(folder, 'package.json'), JSON.stringify({ private: true, ...manifest }));
  const args = ['install', '--no-audit', '--no-fund', '--loglevel=warn', specifier];
  const { status, stderr } = spawnSync('npm', args, { cwd: folder, encoding: 'utf8' });
  assert.ok(status === 0 && !stderr.includes('EBADENGINE'), stderr);
}

async function check(folder, specifier) {
  install(folder, specifier);
  checkEngines(folder);
  checkTypes(folder);

  const stemma = join(folder, 'node_modules/.bin/stemma');
  const server = spawn(stemma, ['serve', '--port', '0', '--log-level', 'warn'], {
    cwd: folder,
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  const exited = once(server, 'exit');
  try {
    const [line] = await Promise.race([once(createInterface(server.stdout), 'line'), exited]);
    const [url] = /http:\S+/.exec(line) ?? assert.fail('the server did not start');
    followReadme(folder, url);
    const output = await (await fetch(`${url}/api/ios/latest/output`)).json();
    assert.equal(output.api.baseUrl, 'https://api.example.com');
    const page = await (await fetch(`${url}/api-docs`)).text();
    assert.equal((await fetch(new URL(/src="([^"]+)"/.exec(page)[1], url))).status, 200);
  } finally {
    server.kill();
  }
  assert.deepEqual(await exited, [0, null]);
  assert.equal(run(folder, 'node', '--input-type=module', '-e', USE_LIBRARY), '5 true function\n');
}

const scratch = mkdtempSync(join(tmpdir(), 'stemma-install-'));
try {
  checkEngines('.');
  run('.', 'npm', 'run', 'pack:all', '--', scratch);
  const tarballs = readdirSync(scratch);
  const tarballOf = (name) =>
    join(
      scratch,
      tarballs.find((file) => new RegExp(`^${name}-\\d`).test(file)),
    );
  for (const name of SMALL_PACKAGES) {
    install(join(scratch, name), tarballOf(name));
    checkSmallPackage(join(scratch, name), name);
    console.log(`${name} works alone.`);
  }
  const standIn = `file:${tarballOf('stemma-semver')}`;
  install(join(scratch, 'as-semver'), `semver@${standIn}`, manifestWithSemver(standIn));
  checkSemver(join(scratch, 'as-semver'));
  console.log('stemma-semver stands in for semver.');
  await check(join(scratch, 'from-tarball'), tarballOf('stemma'));
  console.log('Installed from a tarball, it works.');
  installGlobally(join(scratch, 'global'), tarballOf('stemma'));
  console.log('Installed globally, it works.');
  await check(join(scratch, 'from-git'), `git+${pathToFileURL('.')}`);
  console.log('Installed from git, it works.');
} finally {
  rmSync(scratch, { recursive: true, force: true });
}
