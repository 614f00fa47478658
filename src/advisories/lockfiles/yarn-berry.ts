import type { JsonObject } from '../../json/value.js';
import type { Inventory } from './inventory.js';
import { LockfileError } from './lockfile.js';
import {
  incomplete,
  mapping,
  optionalText,
  section,
  textField,
  unknownSource,
  unknownVersion,
} from './shape.js';
import { before, splitName, unescapeAscii } from './sources.js';
import { parseYamlDocuments } from './syntax/yaml.js';

/** Patches of patches. Unwrapping each takes a pass over the whole text. */
const MAX_WRAPPERS = 8;

/** Reads the format of Yarn 2 and later, and gives its entries. */
export function readBerry(text: string, inventory: Inventory): JsonObject {
  const [document, second] = parseYamlDocuments(text);
  if (second !== undefined) throw new LockfileError('the file holds more than one YAML document');
  const root = mapping(document, 'the top level');
  const version = textField(section(root, '__metadata').get('version'), '__metadata.version');
  if (!/^(?:[1-9]|10)$/.test(version)) throw unknownVersion(version, '1 to 10');

  let hasWorkspace = false;
  inventory.each(root, (value, key) => {
    if (key === '__metadata') return;
    const entry = mapping(value, 'it');
    const [name, source] = unwrap(textField(entry.get('resolution'), 'resolution'));
    // "linkType" follows the dependencies, so it shows that their list is whole.
    hasWorkspace ||= source.startsWith('workspace:') && entry.get('linkType') !== undefined;
    if (source.startsWith('npm:')) {
      const archive = /[:&]__archiveUrl=([^&]*)/.exec(source)?.[1] ?? '';
      inventory.add(name, before(source, '::').slice('npm:'.length), unescapeAscii(archive));
    } else if (source.startsWith('exec:')) {
      inventory.skip(name, before(source, '#'));
    } else if (source.startsWith('condition:')) {
      // Only a switch between two packages, which have entries of their own.
    } else {
      if (source.startsWith('workspace:'))
        inventory.workspaces.add(source.slice('workspace:'.length));
      inventory.addPackedAs(name, source, optionalText(entry.get('version'), 'version'));
    }
  });
  // Whenever Yarn writes the file, it writes an entry for the project itself.
  if (root.size === 1 || (!hasWorkspace && text.startsWith('# This file is generated'))) {
    throw incomplete('the project has no complete entry of its own');
  }
  return root;
}

/** A patched or virtual package counts as the package inside it. */
export function unwrap(resolution: string): [name: string, source: string] {
  let [name, source] = splitName(resolution);
  for (let wrappers = 0; wrappers <= MAX_WRAPPERS; wrappers++) {
    if (source.startsWith('patch:')) {
      [name, source] = splitName(unescapeAscii(before(source, '#').slice('patch:'.length)));
    } else if (source.startsWith('virtual:')) {
      source = source.slice(source.indexOf('#') + 1);
    } else {
      return [name, source];
    }
  }
  throw unknownSource(resolution);
}
