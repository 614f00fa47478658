// Checks that imports point down the list of rooms in docs/architecture.md, never up.
import { readdirSync, readFileSync } from 'node:fs';
import { basename, dirname, join, relative, sep } from 'node:path';

const ROOMS = [
  'cli',
  'web',
  'server',
  'client',
  'advisories',
  'registry',
  'store',
  'core',
  'json',
  'versions',
  'support',
];

/** These run in browsers too, except for an entry point called node.ts. */
const PORTABLE = ['web', 'client', 'core', 'json', 'versions'];

const IMPORT = /(?:\bfrom\s+|\bimport\s*\(?\s*)'([^']+)'/g;

const source = process.argv[2] ?? 'src';
const roomOf = (file) => relative(source, file).split(sep)[0];

function objection(file, specifier) {
  const room = roomOf(file);
  if (!ROOMS.includes(room)) return room === 'index.ts' ? undefined : `${room} is not a known room`;
  const target = specifier.startsWith('.') ? roomOf(join(dirname(file), specifier)) : undefined;
  if (target === room) return undefined;
  if (room === 'versions') return 'versions stands alone';
  if (target === undefined) {
    const isNodeOnly =
      specifier.startsWith('node:') && PORTABLE.includes(room) && basename(file) !== 'node.ts';
    return isNodeOnly ? `${room} must run in browsers` : undefined;
  }
  if (ROOMS.indexOf(target) < ROOMS.indexOf(room)) return `${target} is above ${room}`;
  const isPortable = target === 'support' || PORTABLE.includes(target);
  return PORTABLE.includes(room) && !isPortable ? `${target} does not run in browsers` : undefined;
}

const files = readdirSync(source, { recursive: true })
  .filter((name) => /\.tsx?$/.test(name))
  .map((name) => join(source, name));

for (const file of files) {
  const code = readFileSync(file, 'utf8').replace(/^\s*(?:\*|\/\/|\/\*).*$/gm, '');
  for (const [, specifier] of code.matchAll(IMPORT)) {
    const reason = objection(file, specifier);
    if (!reason) continue;
    console.error(`${file} imports ${specifier}: ${reason}`);
    process.exitCode = 1;
  }
}
console.log(`Checked the imports of ${files.length} files.`);
