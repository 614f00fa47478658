import { StoreError } from './database.js';
import { Store } from './store.js';

/** Opens a store, creating or migrating it as needed. */
export async function openStore(location: string): Promise<Store> {
  // SQLite would take an empty name for a temporary file, and lose everything at exit.
  if (location.trim() === '') throw new StoreError('the name of the store is empty');
  if (/^postgres(?:ql)?:\/\//.test(location)) {
    return new Store(await (await import('./postgres/open.js')).openPostgres(location));
  }
  // Any other URL would quietly become a folder named after its scheme and its password.
  const scheme = /^([a-z][\w+.-]+):\/\//i.exec(location)?.[1];
  if (scheme) throw new StoreError(`a store is a file or a postgres:// URL, not ${scheme}://`);
  return new Store(await (await import('./sqlite.js')).openSqlite(location));
}
