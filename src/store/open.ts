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
  if (/:\/\/|^["'\s]|(?:^|\s)(?:host|dbname)=/.test(location)) {
    throw new StoreError(
      'a store is a file or a postgres:// URL, with no quotes or spaces around it, and no host=…',
    );
  }
  return new Store(await (await import('./sqlite/open.js')).openSqlite(location));
}
