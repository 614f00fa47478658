import { StoreError } from './database.js';
import { openSqlite } from './sqlite.js';
import { Store } from './store.js';

/** Opens a store, creating or migrating it as needed. */
export async function openStore(location: string): Promise<Store> {
  // SQLite would take an empty name for a temporary file, and lose everything at exit.
  if (location.trim() === '') throw new StoreError('the name of the store is empty');
  return new Store(await openSqlite(location));
}
