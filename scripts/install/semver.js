// Has real packages use stemma-semver in the place of node-semver.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';

const USERS = {
  'make-dir': '4.0.0',
  'normalize-package-data': '7.0.1',
  'npm-install-checks': '7.1.2',
  'npm-pick-manifest': '10.0.0',
  'semver-diff': '4.0.0',
};

/** All else that they bring in, so that no new release can change the check. */
const INDIRECT = {
  'hosted-git-info': '8.1.0',
  'lru-cache': '10.4.3',
  'npm-normalize-package-bin': '4.0.0',
  'npm-package-arg': '12.0.2',
  'proc-log': '5.0.0',
  'spdx-correct': '3.2.0',
  'spdx-exceptions': '2.5.0',
  'spdx-expression-parse': '3.0.1',
  'spdx-license-ids': '3.0.24',
  'validate-npm-package-license': '3.0.4',
  'validate-npm-package-name': '6.0.2',
};

/** Its arguments are the folder of node-semver itself, and the files in that. */
const USES = `
import assert from 'node:assert/strict';
import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import makeDir from 'make-dir';
import normalize from 'normalize-package-data';
import checks from 'npm-install-checks';
import pickManifest from 'npm-pick-manifest';
import semverDiff from 'semver-diff';

const require = createRequire(import.meta.url);
const [original, ...files] = process.argv.slice(2);
const summary = (root, value) =>
  Object.keys(root).find((name) => root[name] === value) ?? [typeof value, ...Object.keys(value).sort()];
for (const file of files) {
  const [ours, theirs] = ['semver', original].map((from) => require(from + '/' + file));
  assert.deepEqual(summary(require('semver'), ours), summary(require(original), theirs), file);
  assert.equal(require('semver/' + file.replace(/(\\/index)?\\.js$/, '')), ours, file);
  const imported = await import('semver/' + file);
  assert.equal(imported.default, ours, file);
  for (const name of Object.keys(theirs)) assert.equal(imported[name], ours[name], file + ' ' + name);
}
assert.equal(require('semver').parse('1.2.3').constructor.name, 'SemVer');
assert.equal(require('semver/preload'), require('semver'));

assert.ok(existsSync(await makeDir('made/in/depth')));

const manifest = { name: 'app', version: ' v1.2.3 ' };
normalize(manifest);
assert.equal(manifest.version, '1.2.3');
assert.throws(() => normalize({ name: 'app', version: 'one' }), /Invalid version/);

const engines = { node: '^20.19 || >=22' };
checks.checkEngine({ engines }, '11.0.0', 'v23.0.0-nightly.1');
assert.throws(() => checks.checkEngine({ engines }, '11.0.0', 'v21.0.0'), { code: 'EBADENGINE' });
const faultsOn = (version) =>
  checks.checkDevEngines({ runtime: { name: 'node', version: '^20' } }, { runtime: { name: 'node', version } }).length;
assert.deepEqual(['v20.1.0', 'v22.1.0'].map(faultsOn), [0, 1]);

const versions = Object.fromEntries(['1.2.0', '1.10.0', '1.11.0-rc.1', '2.0.0'].map((version) => [version, { version }]));
assert.equal(pickManifest({ name: 'app', versions }, '^1').version, '1.10.0');

assert.deepEqual([semverDiff('1.1.1', '1.2.0'), semverDiff('2.0.0', '1.0.0')], ['minor', undefined]);
`;

/** As docs/toolkit/versions-npm.md tells people to write it. */
export function manifestWithSemver(specifier) {
  return {
    dependencies: { ...USERS, semver: specifier },
    overrides: { ...INDIRECT, semver: '$semver' },
  };
}

/** @param folder Where that manifest is installed. */
export function checkSemver(folder) {
  const { packages } = JSON.parse(readFileSync(join(folder, 'package-lock.json'), 'utf8'));
  const copies = Object.keys(packages).filter((path) => path.endsWith('/semver'));
  assert.deepEqual(
    copies.map((path) => packages[path].name),
    ['stemma-semver'],
  );

  const original = resolve('node_modules/semver');
  const files = readdirSync(original, { recursive: true }).filter((file) =>
    /^(?!bin).*\.js$/.test(file),
  );
  writeFileSync(join(folder, 'uses.mjs'), USES);
  execFileSync('node', ['uses.mjs', original, ...files], { cwd: folder, stdio: 'inherit' });
}
