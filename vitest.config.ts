import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import { defineConfig } from 'vitest/config';

const TESTS = readdirSync('test', { recursive: true, encoding: 'utf8' })
  .filter((file) => file.endsWith('.test.ts') && !/^(?:browser|promises)\b/.test(file))
  .map((file) => join('test', file));

/** What a unit test does without: the build, other programs, a PostgreSQL of its own, and real time. */
const NOT_FOR_UNITS = /node:child_process|\/(?:processes|postgres|relay)\.js'|\bdist\b/;

function isUnit(file: string, seen = new Set<string>()): boolean {
  if (seen.has(file) || !existsSync(file)) return true;
  seen.add(file);
  const code = readFileSync(file, 'utf8');
  if (NOT_FOR_UNITS.test(code)) return false;
  return [...code.matchAll(/from '(\.[^']+)\.js'/g)]
    .flatMap(([, path]) => ['ts', 'js'].map((type) => join(dirname(file), `${path}.${type}`)))
    .every((imported) => !imported.startsWith('test') || isUnit(imported, seen));
}

/** These try thousands of generated cases, or wait on purpose. They would triple the time of the unit tests. */
const LONG_RUNS = [
  'test/fuzz/**',
  '**/*laws.test.ts',
  'test/core/{cascade,environments,pauses}.test.ts',
  'test/registry/{dry-run,proposals}.test.ts',
  'test/json/edit-source.test.ts',
  'test/advisories/lockfiles/refusals.test.ts',
  'test/versions/{node-semver,npm}.test.ts',
  'test/server/{fairness,watch}.test.ts',
];

/** Runs the built code as Node loads it. That is what users get, and much faster than Vitest's copy of the source. */
const BUILT = {
  alias: [{ find: /^(?:\.\.\/)+src\/(?!web\/)(.*)$/, replacement: resolve('dist/$1') }],
  server: { deps: { external: [/\/dist\//] } },
};

const SET_UP = ['test/support/shared-postgres.ts', 'test/support/declared-routes.ts'];

export default defineConfig({
  test: {
    setupFiles: ['test/support/seed.ts'],
    // A guard against hangs only: speed is measured by the benchmarks.
    testTimeout: process.env.FUZZ_RUNS ? 0 : 120_000,
    hookTimeout: 120_000,
    // Whole values in a failure, not their first 40 characters.
    chaiConfig: { truncateThreshold: 400 },
    // Loading the server anew for each file took a quarter of the time.
    isolate: false,
    reporters: ['dot'],
    maxWorkers: Math.max(2, availableParallelism() - 1),
    projects: [
      {
        extends: true,
        test: {
          name: 'unit',
          include: TESTS.filter((file) => isUnit(file)),
          exclude: ['test/faults/**', 'test/server/pages.test.ts', ...LONG_RUNS],
          globalSetup: ['test/support/bundle-threads.ts', 'test/support/declared-routes.ts'],
        },
      },
      {
        extends: true,
        test: {
          ...BUILT,
          name: 'node',
          include: TESTS,
          globalSetup: SET_UP,
          // Many of these tests wait on timers and other processes.
          maxWorkers: availableParallelism() + 1,
          sequence: { groupOrder: 1 },
        },
      },
      {
        extends: true,
        test: {
          ...BUILT,
          name: 'browser',
          // Each file starts and stops a browser of its own.
          isolate: true,
          include: ['test/browser/*.test.ts'],
          globalSetup: SET_UP,
        },
      },
      {
        extends: true,
        test: {
          ...BUILT,
          name: 'promises',
          include: ['test/promises/**/*.test.ts'],
          // One test runs some fifty commands, which is slow on a busy machine.
          testTimeout: 300_000,
          globalSetup: ['test/promises/support/set-up.ts', ...SET_UP],
        },
      },
    ],
  },
});
