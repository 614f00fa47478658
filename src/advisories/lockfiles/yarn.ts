import { isObject, type JsonObject } from '../../json/value.js';
import { quote } from '../../support/text.js';
import { readSpecifier } from '../manifest/specifier.js';
import type { Inventory } from './inventory.js';
import { incomplete, section } from './shape.js';
import { splitName } from './sources.js';
import { readBerry } from './yarn-berry.js';
import { readClassic } from './yarn-classic.js';

/** Two formats share the name `yarn.lock`. Only that of Yarn 2 and later has `__metadata`. */
export function readYarn(text: string, inventory: Inventory): void {
  const read = /^["']?__metadata["']?:/m.test(text) ? readBerry : readClassic;
  checkComplete(read(text, inventory), inventory);
}

/**
 * Entries are sorted, so a cut shows as a dependency that would come after the last of them. One
 * that is missing earlier proves nothing: Yarn 1 writes no entry for a workspace.
 */
function checkComplete(entries: JsonObject, inventory: Inventory): void {
  const names = new Set<string>();
  let last = '';
  for (const [key] of entries) {
    if (key > last && key !== '__metadata') last = key;
    for (const request of key.split(', ')) names.add(splitName(request)[0]);
  }
  inventory.each(entries, (entry) => {
    for (const [name, wanted] of isObject(entry) ? section(entry, 'dependencies') : []) {
      if (!names.has(name) && `${name}@` > last) {
        throw incomplete(`the dependency ${quote(name)} has no entry`);
      }
      // Yarn 1 may leave out the entry of an alias, if the real package has one.
      if (!names.has(name)) inventory.expectAll([readSpecifier(name, String(wanted)).name], names);
    }
  });
}
