import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';

const COMMON_JS = `
  import type { Registry } from 'stemma';
  import type { LiveConfig } from 'stemma/client';
  import type { Version } from 'stemma/versions';
  import { openRegistry, StemmaError } from 'stemma';
  import { ApiError, connect } from 'stemma/client';
  import { semver, VersionError } from 'stemma/versions';

  export const classes = [StemmaError, ApiError, VersionError];
  export const open = (): Promise<Registry> => openRegistry({ db: ':memory:' });
  export const version: Version = semver.parse('1.2.0');
  export const follow = (url: string): Promise<LiveConfig<{ n: number }>> =>
    connect({ url, reference: 'ios' });

  // These would compile if the types had decayed to any.
  // @ts-expect-error
  () => openRegistry(1);
  // @ts-expect-error
  () => connect(1);
  // @ts-expect-error
  () => semver.noSuchMethod();
`;

// Both kinds of module in one program must share each class, as a type and as a value.
const MODULE = `
  import assert from 'node:assert/strict';
  import { type Registry, StemmaError } from 'stemma';
  import { ApiError } from 'stemma/client';
  import { VersionError } from 'stemma/versions';
  import { classes, open, version } from './common.cjs';

  assert.deepEqual(classes, [StemmaError, ApiError, VersionError]);
  const registry: Registry = await open();
  await registry.close();
  console.log(String(version));
`;

/** Compiles a .cts and an .mts file against the copy installed in this folder, and runs them. */
export function checkTypes(folder) {
  compileAndRun(folder, { 'common.cts': COMMON_JS, 'main.mts': MODULE }, { 'main.mjs': '1.2.0\n' });
}

/** @param expected By compiled file, what it must print. */
export function compileAndRun(folder, sources, expected) {
  for (const [file, text] of Object.entries(sources)) writeFileSync(join(folder, file), text);
  const options = { cwd: folder, encoding: 'utf8' };
  for (const module of ['node16', 'nodenext']) {
    const compilerOptions = {
      module,
      target: 'es2022',
      strict: true,
      skipLibCheck: false,
      types: ['node'],
      typeRoots: [resolve('node_modules/@types')],
    };
    const config = { compilerOptions, files: Object.keys(sources) };
    writeFileSync(join(folder, 'tsconfig.json'), JSON.stringify(config));
    execFileSync(resolve('node_modules/.bin/tsc'), { ...options, stdio: 'inherit' });
    for (const [file, printed] of Object.entries(expected))
      assert.equal(execFileSync('node', [file], options), printed);
  }
}
