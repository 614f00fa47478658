// Packs stemma, and from the same build stemma-client, stemma-versions and stemma-semver,
// into a folder: by default this one.
import { execFileSync } from 'node:child_process';
import { cpSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import { writeSemverFiles } from './semver-files.js';

const SMALL_PACKAGES = {
  client: 'The live client of Stemma, a registry of versioned JSON configuration',
  versions: 'Versions and ranges for SemVer and npm, Kong, Perl and Maven',
};
const IMPORT = /(?:\bfrom\s+|\bimport\s*\(?\s*)['"]([^'"]+)['"]/g;

const destination = resolve(process.argv[2] ?? '.');
const whole = JSON.parse(readFileSync('package.json', 'utf8'));

function pack(cwd) {
  execFileSync('npm', ['pack', '--silent', '--pack-destination', destination], {
    cwd,
    stdio: 'inherit',
  });
}

const targetsIn = (entry) =>
  typeof entry === 'string' ? [entry] : Object.values(entry).flatMap(targetsIn);
const declarationOf = (file) => file.replace(/\.js$/, '.d.ts');

/** The entry points, their declarations, and all that those import. */
function filesOf(name, exports) {
  const files = new Set(
    targetsIn(exports).flatMap((file) => [join(file), join(declarationOf(file))]),
  );
  for (const file of files) {
    const code = readFileSync(file, 'utf8').replace(/^\s*(?:\*|\/\/|\/\*).*$/gm, '');
    for (const [, specifier] of code.matchAll(IMPORT)) {
      if (specifier.startsWith('node:')) continue;
      if (!specifier.startsWith('.'))
        throw new Error(`${name} must need no package, but ${file} imports ${specifier}`);
      const imported = join(dirname(file), specifier);
      files.add(file.endsWith('.js') ? imported : declarationOf(imported));
    }
  }
  return files;
}

/** @param write Puts the code in a folder. */
async function packAs(name, fields, write) {
  const { version, license, engines } = whole;
  const manifest = { name, version, license, engines, ...fields };
  const folder = mkdtempSync(join(tmpdir(), `${name}-`));
  try {
    await write(folder);
    cpSync('LICENSE', join(folder, 'LICENSE'));
    cpSync(`packages/${name}.md`, join(folder, 'README.md'));
    writeFileSync(join(folder, 'package.json'), `${JSON.stringify(manifest, null, 2)}\n`);
    pack(folder);
  } finally {
    rmSync(folder, { recursive: true });
  }
}

function packSmall(part, description) {
  const name = `stemma-${part}`;
  const own = Object.entries(whole.exports).filter(([path]) => path.split('/')[1] === part);
  const exports = Object.fromEntries(
    own.map(([path, entry]) => [path.replace(`/${part}`, ''), entry]),
  );
  // For tools that do not read "exports".
  const main = exports['.'].default;
  const fields = {
    ...{ description, type: whole.type, main, types: declarationOf(main) },
    exports: { ...exports, './package.json': './package.json' },
  };
  return packAs(name, fields, (folder) => {
    for (const file of filesOf(name, exports)) cpSync(file, join(folder, file));
  });
}

mkdirSync(destination, { recursive: true });
// This builds, too.
pack('.');
for (const [part, description] of Object.entries(SMALL_PACKAGES))
  await packSmall(part, description);
// Like node-semver it has no "exports", so that require() finds a file with or without its ending.
await packAs(
  'stemma-semver',
  {
    description: "A stand-in for node-semver, on Stemma's engine",
    type: 'commonjs',
    main: 'index.js',
  },
  writeSemverFiles,
);
