import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import semver from 'semver';

const readJson = (path) => JSON.parse(readFileSync(path, 'utf8'));

/**
 * npm warns only about the Node that runs it, so this checks a folder's lockfile against the oldest
 * Node that we support.
 *
 * Users do not get our lockfile. To hold an indirect dependency back for them, package.json must
 * name it, as it does light-my-request: Fastify uses that, and from 6.8 it brings in cookie 2,
 * which needs Node 22.
 */
export function checkEngines(folder) {
  const oldest = semver.minVersion(readJson('package.json').engines.node);
  const { packages } = readJson(join(folder, 'package-lock.json'));
  const unfit = Object.entries(packages)
    .filter(([, { engines }]) => !semver.satisfies(oldest, engines?.node ?? '*'))
    .map(([path, { engines }]) => `${path} needs Node ${engines.node}`);
  assert.deepEqual(unfit, [], `on Node ${oldest}, npm would warn EBADENGINE: ${unfit.join('; ')}`);
}
