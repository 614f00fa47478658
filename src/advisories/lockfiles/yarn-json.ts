import { parseJson } from '../../json/parse-json.js';
import { readSpecifier } from '../manifest/specifier.js';
import type { Inventory } from './inventory.js';
import { mapping, numberField, optionalText, section, textField, unknownVersion } from './shape.js';
import { before, splitName, unescapeAscii } from './sources.js';
import { unwrap } from './yarn-berry.js';

/** A runtime such as Node.js itself, what a script generates, or a package for Python. */
const NOT_FROM_NPM = /^(?:builtin|exec|pypi):/;

/** Reads the format of Yarn's rewrite in Rust. */
export function readYarnJson(
  text: string,
  inventory: Inventory,
  workspaces: ReadonlySet<string>,
): void {
  const root = mapping(parseJson(text), 'the top level');
  const version = numberField(section(root, '__metadata').get('version'), '__metadata.version');
  if (!/^(?:9|10)$/.test(version)) throw unknownVersion(version, '9 and 10 in JSON');

  // Version 9 has no entries for them, and at most a list of their names.
  for (const name of workspaces) inventory.own.add(name);
  for (const [name] of section(root, 'workspaces')) inventory.own.add(name);
  // An island is a group of workspaces whose dependencies are resolved apart from the others.
  const islands = Array.from(section(root, 'islands'), ([, each]) => mapping(each, 'an island'));
  const entries = [mapping(root.get('entries'), '"entries"'), ...islands].flatMap((each) => [
    ...each,
  ]);
  const listed = new Set(
    entries.flatMap(([key]) => key.split(', ').map((each) => splitName(each)[0])),
  );

  inventory.each(entries, (value) => {
    const entry = mapping(mapping(value, 'it').get('resolution'), '"resolution"');
    const [name, source] = unwrap(textField(entry.get('resolution'), 'resolution'));
    if (source.startsWith('npm:')) {
      // "npm:1.0.0", or "npm:real@1.0.0" with perhaps "#" and its address.
      const [release = '', url = ''] = before(source, '::').slice('npm:'.length).split('#');
      const [real, pinned] = release.includes('@') ? splitName(release) : [name, release];
      inventory.add(real, pinned, unescapeAscii(url));
    } else if (NOT_FROM_NPM.test(source)) {
      inventory.skip(name, before(source, '#'));
    } else {
      inventory.addPackedAs(name, source, optionalText(entry.get('version'), 'version'));
    }
    // Version 9 has no entry for a link, nor for an alias beside its real package.
    const needed = Array.from(section(entry, 'dependencies'))
      .filter(([each]) => !listed.has(each) && !inventory.own.has(each))
      .map(([each, wanted]) => readSpecifier(each, String(wanted)))
      .filter((each) => each.source === 'registry');
    inventory.expectAll(
      needed.map((each) => each.name),
      listed,
    );
  });
}
