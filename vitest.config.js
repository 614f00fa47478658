import { availableParallelism } from 'node:os';
import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    setupFiles: ['test/support/seed.ts'],
    // A guard against hangs only: speed is measured by the benchmarks.
    testTimeout: process.env.FUZZ_RUNS ? 0 : 120_000,
    hookTimeout: 120_000,
    // Most tests wait on servers, so even two cores have room for two.
    maxWorkers: Math.max(2, availableParallelism() - 1),
    // Whole values in a failure, not their first 40 characters.
    chaiConfig: { truncateThreshold: 400 },
    projects: [
      {
        extends: true,
        test: {
          name: 'node',
          // Loading the server anew for each file took a quarter of the time.
          isolate: false,
          include: ['test/**/*.test.ts'],
          exclude: ['test/browser/**', 'test/promises/**'],
          globalSetup: ['test/support/shared-postgres.ts', 'test/support/declared-routes.ts'],
        },
      },
      {
        extends: true,
        test: {
          name: 'browser',
          include: ['test/browser/*.test.ts'],
          globalSetup: ['test/support/shared-postgres.ts', 'test/support/declared-routes.ts'],
        },
      },
      {
        extends: true,
        test: {
          name: 'promises',
          include: ['test/promises/**/*.test.ts'],
          // One test runs some fifty commands, which is slow on a busy machine.
          testTimeout: 300_000,
          globalSetup: [
            'test/promises/support/set-up.ts',
            'test/support/shared-postgres.ts',
            'test/support/declared-routes.ts',
          ],
        },
      },
    ],
  },
});
