// Writes the declarations that package.json names for `require`.
import { readFileSync, writeFileSync } from 'node:fs';
import { basename } from 'node:path';

/**
 * Node 20.19 can require() an ES module, so both kinds of importer load the same files. Copies of
 * the declarations would give them two incompatible types for each class, so these only re-export.
 */
export function writeCommonJsTypes() {
  const { exports } = JSON.parse(readFileSync('package.json', 'utf8'));
  for (const { require: entry } of Object.values(exports)) {
    if (!entry) continue;
    writeFileSync(
      entry.types,
      '// @ts-ignore "module": "node16" assumes that require() cannot load an ES module.\n' +
        `export * from './${basename(entry.default)}';\n`,
    );
  }
}
