import { parseJson } from '../../json/parse-json.js';
import { isArray, JsonNumber } from '../../json/value.js';
import type { Inventory } from './inventory.js';
import { eachEntry, mapping, unknownVersion, wrongKind } from './shape.js';
import { kindOf, splitName } from './sources.js';

/** Bun writes a tarball on disk as a bare path. */
const LOCAL_TARBALL = /^[^:]*\.(?:tgz|tar\.gz|tar)$/;

/** The key of an entry is its place in the tree. The first item gives its real name and source. */
export function readBun(text: string, inventory: Inventory): void {
  const root = mapping(parseJson(text), 'the top level');
  const version = root.get('lockfileVersion');
  if (!(version instanceof JsonNumber)) throw wrongKind(version, '"lockfileVersion"', 'a number');
  if (!/^[0-3]$/.test(version.text)) throw unknownVersion(version.text, '0 to 3');

  eachEntry(mapping(root.get('packages'), '"packages"'), (entry) => {
    const [id, url] = isArray(entry) ? entry : [];
    if (typeof id !== 'string')
      throw wrongKind(entry, 'it', 'a list that starts with name@version');
    // A project without a name that depends on itself.
    if (id === '@root:') return;
    const [name, source] = splitName(id);
    if (typeof url !== 'string' && LOCAL_TARBALL.test(source)) return;
    if (kindOf(source) !== 'range') inventory.addFrom(name, source);
    else inventory.add(name, source, typeof url === 'string' ? url : undefined);
  });
}
