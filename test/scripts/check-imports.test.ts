import { spawnSync } from 'node:child_process';
import { expect, it } from 'vitest';
import { scratch } from '../support/scratch.js';

it.each([
  ['core/a.ts', "import type { A } from '../store/a.js';", 'store is above core'],
  ['json/a.ts', "await import('../cli/a.js');", 'cli is above json'],
  ['versions/a.ts', "export * from 'semver';", 'versions stands alone'],
  ['web/a.ts', "import { Token } from '../wire/tokens.js';", 'import the type'],
  ['core/a.ts', "import type { A } from './a.js';", 'A circle of imports'],
  ['registry/commits/a.ts', "import '../proposals/a.js';", 'proposals is above commits'],
  ['registry/new/a.ts', "import '../jobs.js';", 'new is not a known part of registry'],
  ['client/a.ts', "import 'node:fs';", 'client must run in browsers'],
  ['web/a.tsx', "import { a } from '../server/a.js';", 'server does not run in browsers'],
])('objects to %s: %s', (file, code, reason) => {
  const { status, stderr } = spawnSync(process.execPath, [
    'scripts/check-imports.js',
    scratch({ [file]: code }),
  ]);
  expect([status, String(stderr)]).toEqual([1, expect.stringContaining(reason)]);
});
