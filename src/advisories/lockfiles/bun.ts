import { parseJson } from '../../json/parse-json.js';
import { isArray, isObject } from '../../json/value.js';
import { semver } from '../../versions/semver/scheme.js';
import type { Inventory } from './inventory.js';
import { mapping, numberField, section, unknownVersion, wrongKind } from './shape.js';
import { kindOf, splitName } from './sources.js';

/** The key of an entry is its place in the tree. The first item gives its real name and source. */
export function readBun(text: string, inventory: Inventory): void {
  const root = mapping(parseJson(text), 'the top level');
  const version = numberField(root.get('lockfileVersion'), 'lockfileVersion');
  if (!/^[0-3]$/.test(version)) throw unknownVersion(version, '0 to 3');

  for (const [folder] of section(root, 'workspaces')) inventory.workspaces.add(folder);
  const packages = mapping(root.get('packages'), '"packages"');
  const listed = new Set(
    Array.from(packages, ([key]) => /(?:@[^/]+\/)?[^/]+$/.exec(key)?.[0] ?? key),
  );
  inventory.each(packages, (entry) => {
    const [id, url, details] = isArray(entry) ? entry : [];
    if (isObject(details))
      inventory.expectAll(
        Array.from(section(details, 'dependencies'), ([name]) => name),
        listed,
      );
    if (typeof id !== 'string')
      throw wrongKind(entry, 'it', 'a list that starts with name@version');
    // A project without a name that depends on itself.
    if (id === '@root:') return;
    const [name, source] = splitName(id);
    // Its version is the one that the registry offered, and the bundled copy may be another.
    if (isObject(details) && details.get('bundled') === true)
      inventory.addUnversioned(name, 'bundled');
    if (kindOf(source) !== 'range' && !semver.isValid(source)) inventory.addFrom(name, source);
    else inventory.add(name, source, typeof url === 'string' ? url : undefined);
  });
}
