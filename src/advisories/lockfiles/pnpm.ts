import { isArray, isObject, type JsonObject } from '../../json/value.js';
import { quote } from '../../support/text.js';
import { semver } from '../../versions/semver/index.js';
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
import { type Release, splitName } from './sources.js';
import { parseYamlDocuments } from './syntax/yaml.js';

/** How a version of the format writes the keys of `packages`. */
interface Layout {
  /** Whether `snapshots` holds the graph, apart from `packages`. */
  readonly hasSnapshots: boolean;
  keyOf(name: string, version: string): string;
  /** Takes a key without its bracketed peers and patch. Undefined unless it is a registry's. */
  releaseOf(key: string): Release | undefined;
}

/** `/name/1.0.0_peers` or `/name@1.0.0`. Another registry's host stands before the first slash. */
const PATH_KEY = /^([^/]*)\/((?:@[^/]+\/)?[^/@]+)[/@]([^/_]*)(?:_[^/]*)?$/;
/** `1.0.0`, or `work:1.0.0` from a registry that the project calls `work`. */
const REGISTRY_VERSION = /^(?:[^:]*$|(?!file:|link:|runtime:)[\w.-]+:(?=\d))/;

const V5: Layout = {
  hasSnapshots: false,
  keyOf: (name, version) => `/${name}/${version}`,
  releaseOf(key) {
    const [, host, name, version = ''] = PATH_KEY.exec(key) ?? [];
    return name && (host === '' || semver.isValid(version)) ? { name, version } : undefined;
  },
};

const V6: Layout = { ...V5, keyOf: (name, version) => `/${name}@${version}` };

const V9: Layout = {
  hasSnapshots: true,
  keyOf: (name, version) => `${name}@${version}`,
  releaseOf(key) {
    const [name, source] = splitName(key);
    if (/^\/|:/.test(name) || !REGISTRY_VERSION.test(source)) return undefined;
    return { name, version: source.slice(source.indexOf(':') + 1) };
  },
};

const DEPENDENCIES = [
  'dependencies',
  'devDependencies',
  'optionalDependencies',
  'configDependencies',
  'packageManagerDependencies',
];

/** From pnpm 11 on, a first document may pin pnpm itself and its plugins. Every document counts. */
export function readPnpm(text: string, inventory: Inventory): void {
  const documents = parseYamlDocuments(text);
  if (documents.length === 0) throw new LockfileError('the file is empty');
  for (const document of documents) {
    const root = mapping(document, 'the top level');
    const layout = layoutOf(textField(root.get('lockfileVersion'), 'lockfileVersion'));
    inventory.each(section(root, 'packages'), (entry, key) => {
      readEntry(withoutSuffixes(key), mapping(entry, 'it'), layout, inventory);
    });
    readGraph(root, layout, inventory);
  }
}

function layoutOf(version: string): Layout {
  if (/^5(?:\.[0-4])?(?:-inlineSpecifiers)?$/.test(version)) return V5;
  if (/^6(?:\.[01])?$/.test(version)) return V6;
  if (/^9(?:\.0)?$/.test(version)) return V9;
  throw unknownVersion(version, '5.0 to 5.4, 6.0, 6.1 and 9.0');
}

/** Drops `(patch_hash=…)(peer@1.0.0(nested@2.0.0))`. It goes backwards, as paths hold brackets too. */
function withoutSuffixes(key: string): string {
  let depth = 0;
  for (let index = key.length - 1; index >= 0; index--) {
    if (key[index] === ')') depth++;
    else if (depth === 0) return key.slice(0, index + 1);
    else if (key[index] === '(') depth--;
  }
  return key;
}

function readEntry(key: string, entry: JsonObject, layout: Layout, inventory: Inventory): void {
  const resolution = section(entry, 'resolution');
  const type = optionalText(resolution.get('type'), 'type');
  const tarball = optionalText(resolution.get('tarball'), 'tarball');

  const release = layout.releaseOf(key);
  const [keyName, keySource] = layout.hasSnapshots ? splitName(key) : [key, key];
  const name = optionalText(entry.get('name'), 'name') ?? release?.name ?? keyName;
  const version = optionalText(entry.get('version'), 'version') ?? release?.version;
  const bundled = entry.get('bundledDependencies');
  if (isArray(bundled))
    for (const each of bundled) inventory.addUnversioned(String(each), `bundled in ${name}`);
  else if (bundled === 'true') inventory.skip(`what ${name} bundles`, keySource);

  if (type === 'directory') {
    inventory.own.add(name);
  } else if (tarball?.startsWith('file:')) {
    if (version === undefined || name === key) throw incomplete('it states no name and version');
    inventory.add(name, version);
  } else if (type === 'git') {
    const [repo, commit] = ['repo', 'commit'].map((field) =>
      textField(resolution.get(field), field),
    );
    inventory.skip(name, `${repo}#${commit}`);
  } else if (type !== undefined) {
    // A runtime such as Node.js itself, or what a project's own resolver fetches.
    if (!/^(?:binary$|variations$|custom:)/.test(type)) throw unknownSource(type);
    inventory.skip(name, keySource);
  } else if (tarball !== undefined && release === undefined) {
    inventory.addFrom(name, tarball);
  } else if (version !== undefined && (release !== undefined || entry.get('name') !== undefined)) {
    inventory.add(name, version, tarball);
  } else {
    throw unknownSource(key);
  }
}

/** Finds the links, and any cut. YAML has no closing mark, so that shows as a dependency whose entry never comes. */
function readGraph(root: JsonObject, layout: Layout, inventory: Inventory): void {
  const packages = section(root, 'packages');
  const graph = layout.hasSnapshots ? section(root, 'snapshots') : packages;
  const importers = section(root, 'importers');
  if (layout.hasSnapshots && importers.size + packages.size === 0) {
    throw incomplete('there are neither importers nor packages');
  }

  const checkDependent = (dependent: JsonObject, folder?: string) => {
    let dependencies = 0;
    for (const field of DEPENDENCIES) {
      for (const [name, value] of section(dependent, field)) {
        dependencies++;
        const target = isObject(value) ? value.get('version') : value;
        if (typeof target !== 'string') throw incomplete(`${quote(name)} has no version`);
        if (graph.get(layout.keyOf(name, target)) || graph.get(target)) continue;
        if (!target.startsWith('link:'))
          throw incomplete(`the dependency ${quote(name)} has no entry`);
        if (folder) inventory.own.add(`${folder} ${name}`);
      }
    }
    if (dependencies === 0 && section(dependent, 'specifiers').size > 0) {
      throw incomplete('there are specifiers but no dependencies');
    }
  };
  checkDependent(root, '.');
  for (const [folder] of importers) inventory.workspaces.add(folder);
  inventory.each(importers, (importer, folder) => checkDependent(mapping(importer, 'it'), folder));
  inventory.each(graph, (node, key) => {
    checkDependent(mapping(node, 'it'));
    if (!packages.get(key) && !packages.get(withoutSuffixes(key))) {
      throw incomplete('it is not among the packages');
    }
  });
}
