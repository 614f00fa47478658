import { join } from 'node:path';
import { inject } from 'vitest';
import { createDatabase } from './postgres.js';
import { scratch } from './scratch.js';

// `locate` gives the place of a new, empty store.
export const sqlite = { name: 'SQLite', locate: async () => join(scratch(), 'store.db') };
export const postgres = {
  name: 'PostgreSQL',
  locate: (options) => createDatabase(inject('postgres'), options),
};

export const STORES = [sqlite, postgres];
