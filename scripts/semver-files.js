// Writes the code of stemma-semver: our npm layer as one CommonJS file, and a small file that hands
// out a part of it at each of node-semver's paths.
import { mkdirSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { build } from 'rolldown';

export async function writeSemverFiles(folder) {
  const engine = join(folder, 'engine.cjs');
  await build({
    input: 'src/versions/npm/modules.ts',
    output: { file: engine, format: 'cjs', keepNames: true },
  });

  function write(path, code) {
    const file = join(folder, `${path}.js`);
    mkdirSync(dirname(file), { recursive: true });
    writeFileSync(file, `'use strict';\n${code}\n`);
  }

  for (const [path, value] of Object.entries(createRequire(import.meta.url)(engine).MODULES)) {
    const source = `require('${path.includes('/') ? '..' : '.'}/engine.cjs').MODULES['${path}']`;
    // Node finds the names for `import { valid }` by reading the file, so they are spelled out.
    const names = `{ ${Object.keys(value).join(', ')} }`;
    write(
      path,
      typeof value === 'function'
        ? `module.exports = ${source};`
        : `const ${names} = ${source};\nmodule.exports = ${names};`,
    );
  }
  write('preload', "module.exports = require('./index.js');");
}
