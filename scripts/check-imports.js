// Checks that imports point down the list of folders in docs/architecture/overview.md, never up,
// and that no files import each other in a circle, not even for types.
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
  'wire',
  'json',
  'versions',
  'support',
];

/** Inside `registry`, imports point down this list too. */
const REGISTRY = [
  ['registry.ts'],
  ['library-input.ts', 'record-methods.ts', 'list-secrets.ts', 'upkeep.ts'],
  ['webhooks'],
  ['proposals'],
  ['checks'],
  ['readers'],
  ['backup'],
  ['commits'],
  ['contracts'],
  ['sources'],
  ['history'],
  ['access'],
  ['secrets'],
  ['views'],
  ['outgoing'],
  ['jobs.ts', 'memory-guard.ts'],
];

/** These run in browsers too, except for an entry point called node.ts. */
const PORTABLE = ['web', 'client', 'core', 'wire', 'json', 'versions'];

const IMPORT = /(?:(\b(?:import|export) type\b[^;]*?)?\bfrom\s+|\bimport\s*\(?\s*)'([^']+)'/g;

const source = process.argv[2] ?? 'src';
const roomOf = (file) => relative(source, file).split(sep)[0];

function inRegistry(file, imported) {
  const partOf = (path) => relative(source, path).split(sep)[1].replace(/\.js$/, '.ts');
  const rankOf = (path) => REGISTRY.findIndex((parts) => parts.includes(partOf(path)));
  if (rankOf(file) < 0) return `${partOf(file)} is not a known part of registry`;
  return rankOf(imported) < rankOf(file)
    ? `${partOf(imported)} is above ${partOf(file)}`
    : undefined;
}

function objection(file, specifier, isTypeOnly) {
  const room = roomOf(file);
  if (!ROOMS.includes(room)) return room === 'index.ts' ? undefined : `${room} is not a known room`;
  const target = specifier.startsWith('.') ? roomOf(join(dirname(file), specifier)) : undefined;
  if (target === room)
    return room === 'registry' ? inRegistry(file, join(dirname(file), specifier)) : undefined;
  if (room === 'versions') return 'versions stands alone';
  if (target === undefined) {
    const isNodeOnly =
      specifier.startsWith('node:') && PORTABLE.includes(room) && basename(file) !== 'node.ts';
    return isNodeOnly ? `${room} must run in browsers` : undefined;
  }
  if (ROOMS.indexOf(target) < ROOMS.indexOf(room)) return `${target} is above ${room}`;
  if (target === 'wire' && room !== 'server' && !isTypeOnly && basename(specifier) !== 'names.js')
    return 'only the server may load the schemas; import the type';
  const isPortable = target === 'support' || PORTABLE.includes(target);
  return PORTABLE.includes(room) && !isPortable ? `${target} does not run in browsers` : undefined;
}

const files = readdirSync(source, { recursive: true })
  .filter((name) => /\.tsx?$/.test(name))
  .map((name) => join(source, name));

const imported = new Map(files.map((file) => [file, []]));
for (const file of files) {
  const code = readFileSync(file, 'utf8').replace(/^\s*(?:\*|\/\/|\/\*).*$/gm, '');
  for (const [, typeOnly, specifier] of code.matchAll(IMPORT)) {
    const base = join(dirname(file), specifier.replace(/\.js$/, ''));
    imported
      .get(file)
      .push(...[`${base}.ts`, `${base}.tsx`].filter((other) => imported.has(other)));
    const reason = objection(file, specifier, typeOnly !== undefined);
    if (!reason) continue;
    console.error(`${file} imports ${specifier}: ${reason}`);
    process.exitCode = 1;
  }
}

const cleared = new Set();
function findCircles(file, path) {
  if (path.includes(file)) {
    console.error(`A circle of imports: ${[...path.slice(path.indexOf(file)), file].join(' -> ')}`);
    process.exitCode = 1;
  } else if (!cleared.has(file)) {
    for (const next of new Set(imported.get(file))) findCircles(next, [...path, file]);
    cleared.add(file);
  }
}
for (const file of files) findCircles(file, []);
console.log(`Checked the imports of ${files.length} files.`);
