import { spawnSync } from 'node:child_process';
import { join, resolve } from 'node:path';
import { expect, it } from 'vitest';
import { scratch } from '../support/scratch.js';

const from = (file) => JSON.stringify(resolve('src', file));

const FORGERIES = [
  'reads.now({ target, caller, key: "" });',
  'reads.now({ ...authorize(target, caller), target });',
  'hub.add(target, "output", null as never);',
  'cache.get(located, OUTPUT_VIEW);',
  'cache.peek({ ...located, proposal: undefined, read: authorize(target, caller) }, "");',
  'represent(located, OUTPUT_VIEW);',
  'new AllowedRead(target, caller);',
];

const PROGRAM = [
  `import type { Located, ReadTarget } from ${from('core/read.js')};`,
  `import { type AllowedRead, authorize } from ${from('server/access/authorize.js')};`,
  `import type { Services } from ${from('server/services.js')};`,
  `import { OUTPUT_VIEW } from ${from('registry/views/views.js')};`,
  `import { represent } from ${from('server/reads/response-cache.js')};`,
  'declare const target: ReadTarget, located: Located, caller: AllowedRead["caller"];',
  'declare const reads: Services["reads"], cache: Services["responses"], hub: Services["watches"];',
  'cache.get(reads.now(authorize(target, caller)), OUTPUT_VIEW);',
];

it('the type checker lets no read reach a cache, a stream or a format but through authorize', () => {
  const folder = scratch({
    'forge.mts': [...PROGRAM, ...FORGERIES].join('\n'),
    'tsconfig.json': JSON.stringify({
      extends: resolve('tsconfig.json'),
      compilerOptions: { noEmit: true, rootDir: '/', typeRoots: [resolve('node_modules/@types')] },
      include: ['forge.mts', resolve('src/server/access/gate-routes.ts')],
    }),
  });
  const { stdout } = spawnSync('npx', ['tsc', '-p', join(folder, 'tsconfig.json')]);
  const lines = [...String(stdout).matchAll(/forge\.mts\((\d+),/g)].map(([, line]) => Number(line));
  expect(lines).toEqual(FORGERIES.map((_, index) => PROGRAM.length + index + 1));
});
