import assert from 'node:assert/strict';
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { compileAndRun } from './types.js';

/** For each, a program that holds its types to account, and prints "ok" if it works. */
const USES = {
  'stemma-client': `
import { ApiError, connect, type LiveConfig } from 'stemma-client';

export const read = (config: LiveConfig<{ api: { retries: number } }>): number => config.get('/api/retries');
// @ts-expect-error
export const wrong = (config: LiveConfig<{ n: number }>): string => config.get('/n', 1);
connect({ url: 'no URL', reference: 'ios' }).catch((error) => console.log(error instanceof ApiError && 'ok'));
`,
  'stemma-versions': `
import { semver, type Version } from 'stemma-versions';

const version: Version = semver.parse('1.2.0');
// @ts-expect-error
() => semver.noSuchMethod();
console.log(semver.satisfies(String(version), '^1.0.0') && 'ok');
`,
};

export const SMALL_PACKAGES = Object.keys(USES);

/** @param folder Where that package alone is installed. */
export function checkSmallPackage(folder, name) {
  const installed = readdirSync(join(folder, 'node_modules')).filter(
    (each) => !each.startsWith('.'),
  );
  assert.deepEqual(installed, [name]);
  // Compiled from .cts, its imports become calls of require().
  const files = { 'required.cts': USES[name], 'imported.mts': USES[name] };
  compileAndRun(folder, files, { 'required.cjs': 'ok\n', 'imported.mjs': 'ok\n' });
}
