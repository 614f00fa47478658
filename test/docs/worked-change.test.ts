import { execFile } from 'node:child_process';
import { cpSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { promisify } from 'node:util';
import { expect, it } from 'vitest';
import { scratch } from '../support/scratch.js';
import { blocksOf } from './pages.js';

const USE = `
  import { openRegistry } from './dist/index.js';
  const registry = await openRegistry({ db: ':memory:' });
  await registry.putContact('ops', { platforms: '*', address: 'ops@example.com' });
  console.log(JSON.stringify(registry.contacts()));
  await registry.close();
`;

it("has a worked change that passes the type checker, and gives the library's methods", async () => {
  const cwd = scratch({ 'use.mjs': USE });
  for (const name of ['src', 'package.json', 'tsconfig.json'])
    cpSync(name, join(cwd, name), { recursive: true });
  symlinkSync(resolve('node_modules'), join(cwd, 'node_modules'));

  const [record, page] = blocksOf('CONTRIBUTING.md').map(({ code }) => code);
  const write = (file, text) => writeFileSync(join(cwd, 'src', file), text);
  write('core/kinds/contact.ts', record);
  write('web/dashboard/pages/contacts.tsx', page);
  const kinds = readFileSync('src/core/kinds/index.ts', 'utf8');
  const listed = kinds.replace('ADMIN_TABLE = {', '$& contact,');
  write('core/kinds/index.ts', `import { contact } from './contact.js';\n${listed}`);

  const run = (...args) =>
    promisify(execFile)(args[0], args.slice(1), { cwd }).catch(({ stdout, stderr }) =>
      expect.fail(stdout + stderr),
    );
  await run('node_modules/.bin/tsc');
  await run('node_modules/.bin/tsc', '-p', 'src/web');
  expect(JSON.parse((await run('node', 'use.mjs')).stdout)).toEqual([
    { id: 'ops', platforms: '*', address: 'ops@example.com' },
  ]);
});
