// Packs stemma, and from the same build stemma-client and stemma-versions, into a folder: by default this one.
import { execFileSync } from 'node:child_process';
import { cpSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join, resolve } from 'node:path';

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

function packSmall(part, description) {
  const name = `stemma-${part}`;
  const own = Object.entries(whole.exports).filter(([path]) => path.split('/')[1] === part);
  const exports = Object.fromEntries(
    own.map(([path, entry]) => [path.replace(`/${part}`, ''), entry]),
  );
  const { version, license, type, engines } = whole;
  // For tools that do not read "exports".
  const main = exports['.'].default;
  const manifest = {
    ...{ name, version, description, license, type, engines, main, types: declarationOf(main) },
    exports: { ...exports, './package.json': './package.json' },
  };

  const folder = mkdtempSync(join(tmpdir(), `${name}-`));
  try {
    for (const file of ['LICENSE', ...filesOf(name, exports)]) cpSync(file, join(folder, file));
    cpSync(`packages/${name}.md`, join(folder, 'README.md'));
    writeFileSync(join(folder, 'package.json'), `${JSON.stringify(manifest, null, 2)}\n`);
    pack(folder);
  } finally {
    rmSync(folder, { recursive: true });
  }
}

mkdirSync(destination, { recursive: true });
// This builds, too.
pack('.');
for (const [part, description] of Object.entries(SMALL_PACKAGES)) packSmall(part, description);
