import { isObject, type JsonObject } from '../../json/value.js';
import { quote } from '../../support/text.js';
import { readSpecifier } from '../manifest/specifier.js';
import type { Inventory } from './inventory.js';
import { incomplete, section } from './shape.js';
import { splitName } from './sources.js';
import { readBerry } from './yarn-berry.js';
import { readClassic } from './yarn-classic.js';
import { readYarnJson } from './yarn-json.js';

/** Three formats share the name `yarn.lock`. Of the two that are not JSON, the later has `__metadata`. */
export function readYarn(
  text: string,
  inventory: Inventory,
  workspaces: ReadonlySet<string>,
): void {
  if (/^\s*\{/.test(text)) {
    readYarnJson(text, inventory, workspaces);
  } else if (/^["']?__metadata["']?:/m.test(text)) {
    checkComplete(readBerry(text, inventory), inventory);
  } else {
    checkComplete(readClassic(text, inventory), inventory, workspaces);
    for (const name of workspaces) inventory.own.add(name);
  }
}

/**
 * Entries are sorted, so a cut shows as a dependency that would come after the last of them.
 *
 * @param unlisted The names that need no entry.
 */
function checkComplete(
  entries: JsonObject,
  inventory: Inventory,
  unlisted?: ReadonlySet<string>,
): void {
  const requests = new Set(Array.from(entries, ([key]) => key.split(', ')).flat());
  const names = new Set(Array.from(requests, (request) => splitName(request)[0]));
  let last = '';
  for (const [key] of entries) if (key > last && key !== '__metadata') last = key;
  inventory.each(entries, (entry) => {
    for (const [name, wanted] of isObject(entry) ? section(entry, 'dependencies') : []) {
      if (names.has(name) || unlisted?.has(name)) continue;
      // Yarn 1 may leave out the entry of an alias, if the real package has one.
      const real = readSpecifier(name, String(wanted));
      if (`${name}@` > last && !requests.has(`${real.name}@${real.wanted}`))
        throw incomplete(`the dependency ${quote(name)} has no entry`);
      inventory.expectAll([real.name], names);
    }
  });
}
