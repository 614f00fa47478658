// Builds dist/: the library with tsc, the command with Rolldown, and the pages with Vite.
import { execSync } from 'node:child_process';
import { chmodSync, rmSync } from 'node:fs';
import { resolve } from 'node:path';
import { bundleOf } from './bundle.js';
import { writeCommonJsTypes } from './commonjs-types.js';

// Imported late, so that their absence can be told in plain words.
const [{ build: bundle }, { build }] = await Promise.all([
  import('rolldown'),
  import('vite'),
]).catch((error) => {
  if (error.code !== 'ERR_MODULE_NOT_FOUND') throw error;
  console.error('Stemma cannot be built without its development tools. Run "npm ci" first.');
  process.exit(1);
});

rmSync('dist', { recursive: true, force: true });
execSync('tsc', { stdio: 'inherit' });
await bundle(bundleOf(['cli/main']));
chmodSync('dist/cli/main.js', 0o755);
writeCommonJsTypes();

await build({
  configFile: false,
  root: 'src/web',
  // Relative links, so that the pages work under any prefix that a proxy gives them.
  base: './',
  logLevel: 'warn',
  build: {
    outDir: resolve('dist/web'),
    emptyOutDir: true,
    // A data: URL would need a looser Content-Security-Policy.
    assetsInlineLimit: 0,
    cssTarget: ['chrome123', 'firefox120', 'safari17.5'],
    license: { fileName: 'licenses.md' },
    rolldownOptions: {
      // React libraries start with "use client", which means nothing without a server renderer.
      checks: { moduleLevelDirective: false },

      input: ['api-docs', 'dashboard'].map((page) => resolve(`src/web/${page}.html`)),
    },
  },
});
