import { join } from 'node:path';
import { inject, TestRunner } from 'vitest';
import { createDatabase, NO_POSTGRES, startPostgres } from './postgres.js';
import { scratch } from './scratch.js';

/** Without PostgreSQL the test is skipped. In CI the run has failed by then. */
function sharedCluster() {
  return inject('postgres') ?? TestRunner.getCurrentTest().context.skip(NO_POSTGRES);
}

/** For a test that stops or freezes the database. */
export const ownCluster = () => sharedCluster() && startPostgres();

// `locate` gives the place of a new, empty store.
export const sqlite = { name: 'SQLite', locate: async () => join(scratch(), 'store.db') };
export const postgres = {
  name: 'PostgreSQL',
  locate: (options) => createDatabase(sharedCluster(), options),
};

export const STORES = [sqlite, postgres];
