import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { RELEASES } from '../../test/promises/releases.js';
import { buildRelease } from '../../test/promises/support/build-release.js';

/** The command of the last release, which is built from git's history the first time. Says so if that cannot be done. */
export function lastRelease() {
  const { build } = buildRelease(fileURLToPath(new URL('../..', import.meta.url)), RELEASES.at(-1));
  return build && join(build, 'dist/cli/main.js');
}
