import { createRequire } from 'node:module';
import { join } from 'node:path';
import { beforeEach, describe, inject } from 'vitest';
import { serveProcess } from '../../support/processes.js';

/** Defines tests once for each release from a format on. They skip, and say why, if it could not be had. */
export function describeReleases(define, firstFormat = 1) {
  for (const release of inject('releases').filter(({ format }) => format >= firstFormat)) {
    describe(release.name, () => {
      beforeEach((context) => context.skip(Boolean(release.missing), release.missing));
      define(release);
    });
  }
}

/** As `serveProcess`, but the server and the commands of its `run` are the release's. */
export function serveRelease(release, db, options) {
  // Today's build would stand in for a missing one, and agree with itself.
  if (!release.build) throw new Error(`${release.name} is not built: ${release.missing}`);
  return serveProcess(db, { ...options, build: release.build });
}

/** The file that a name such as `stemma/client` leads to, by the `exports` of a build. */
export function entryOf(build, name) {
  return createRequire(join(build, 'package.json')).resolve(name);
}

export function importFrom(build, name) {
  return import(entryOf(build, name));
}
