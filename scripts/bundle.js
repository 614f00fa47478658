// How the command and the threads are bundled. Node takes longer to find several hundred small
// modules than to run them, which every command would wait for.
import { readFileSync } from 'node:fs';

const { dependencies } = JSON.parse(readFileSync('package.json', 'utf8'));
/** TypeBox alone has some 700 modules. Other packages are loaded from where they are installed. */
const EXTERNAL = Object.keys(dependencies).filter((name) => name !== 'typebox');

/** The modules that the source starts as threads, by their place below `src` and `dist`. */
export const THREADS = [
  'registry/contracts/validator',
  'registry/sources/source-worker',
  'store/sqlite/thread',
];

export function bundleOf(entries) {
  return {
    input: Object.fromEntries(entries.map((entry) => [entry, `src/${entry}.ts`])),
    platform: 'node',
    external: (id) => EXTERNAL.some((name) => id === name || id.startsWith(`${name}/`)),
    preserveEntrySignatures: 'allow-extension',
    // Two folders down, like src/support/package.ts, which finds the package's root from there.
    output: { dir: 'dist', chunkFileNames: 'bundle/[name]-[hash].js', keepNames: true },
  };
}
