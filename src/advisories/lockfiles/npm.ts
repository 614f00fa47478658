import { parseLeniently } from '../input/json-text.js';
import { isRecord } from '../input/shape.js';
import type { Inventory } from './inventory.js';
import { eachEntry, optionalText, textField, unknownVersion, wrongKind } from './shape.js';
import { isUsualUrl, kindOf, releaseAt, splitName } from './sources.js';

type Fields = Readonly<Record<string, unknown>>;

const MODULES = 'node_modules/';
const REQUESTS = ['dependencies', 'devDependencies', 'optionalDependencies', 'peerDependencies'];

export function readPackageLock(text: string, inventory: Inventory): void {
  const root = rootOf(text);
  readVersioned(root, root.lockfileVersion, inventory);
}

/** Before npm 5, a shrinkwrap file had the layout of version 1 and no number. */
export function readShrinkwrap(text: string, inventory: Inventory): void {
  const root = rootOf(text);
  const isUnnumbered = root.lockfileVersion === undefined && root.dependencies !== undefined;
  readVersioned(root, isUnnumbered ? 1 : root.lockfileVersion, inventory);
}

function rootOf(text: string): Fields {
  return fields(parseLeniently(text), 'the top level');
}

function readVersioned(root: Fields, version: unknown, inventory: Inventory): void {
  if (typeof version !== 'number') throw wrongKind(version, '"lockfileVersion"', 'a number');
  if (![1, 2, 3].includes(version)) throw unknownVersion(String(version), '1 to 3');
  // npm prefers "packages" whatever the number says, and falls back on the older tree.
  const hasTree = version === 1 || (version === 2 && root.dependencies !== undefined);
  if (root.packages === undefined && hasTree) readTree(root, inventory);
  else readFolders(fields(root.packages, '"packages"'), inventory);
}

/** Version 1 nests entries as they are installed, and writes any other source as the version. */
function readTree(root: Fields, inventory: Inventory): void {
  const levels = [optionalFields(root, 'dependencies')];
  for (const level of levels) {
    eachEntry(entriesOf(level), (value, name) => {
      const entry = fields(value, 'it');
      if (entry.dependencies !== undefined) levels.push(optionalFields(entry, 'dependencies'));
      const version = textField(entry.version, 'version');
      const resolved = resolvedOf(entry);
      const from = optionalText(entry.from, 'from') ?? '';
      if (version.startsWith('npm:')) {
        inventory.add(...splitName(version.slice('npm:'.length)), resolved);
      } else if (kindOf(version) !== 'range') {
        inventory.addFrom(name, version);
      } else if (resolved && !isFromRegistry(resolved, () => !/^(?:\S+@)?https?:/.test(from))) {
        inventory.addFrom(name, resolved);
      } else {
        inventory.add(name, version, resolved);
      }
    });
  }
}

/** Versions 2 and 3 list entries by their folder. */
function readFolders(folders: Fields, inventory: Inventory): void {
  const requests = new Requests(folders);
  eachEntry(entriesOf(folders), (value, path) => {
    const entry = fields(value, 'it');
    const installedAs = nameOfFolder(path);
    if (installedAs === undefined || entry.link === true) return;
    const name = optionalText(entry.name, 'name') ?? installedAs;
    const resolved = resolvedOf(entry);
    if (resolved === undefined) {
      if (!requests.isWorkspace(path)) inventory.add(name, textField(entry.version, 'version'));
    } else if (typeof entry.version === 'string' && isUsualUrl(resolved, name, entry.version)) {
      inventory.add(name, entry.version);
    } else if (isFromRegistry(resolved, () => requests.isByRange(installedAs, resolved))) {
      inventory.add(name, textField(entry.version, 'version'), resolved);
    } else {
      inventory.addFrom(name, resolved);
    }
  });
}

/** A private registry's URL can look like any tarball's. Then only the request tells them apart. */
function isFromRegistry(resolved: string, wasAskedByRange: () => boolean): boolean {
  // Without a protocol, it is a path within the registry.
  if (!resolved.includes(':')) return true;
  return kindOf(resolved) === 'url' && (releaseAt(resolved) !== undefined || wasAskedByRange());
}

/** Undefined for the project's own folders. */
function nameOfFolder(path: string): string | undefined {
  const nested = path.lastIndexOf(`/${MODULES}`);
  return nested !== -1 || path.startsWith(MODULES)
    ? path.slice(nested + 1 + MODULES.length)
    : undefined;
}

/** What the entries ask of each other. Few lockfiles need this, so it is gathered on first use. */
class Requests {
  private linked: Set<unknown> | undefined;
  private asked: { names: Set<string>; places: Set<string> } | undefined;

  constructor(private readonly folders: Fields) {}

  /** Some projects keep their own packages in a folder such as `packages/node_modules`. */
  isWorkspace(path: string): boolean {
    if (path.startsWith(MODULES) || path.startsWith('../')) return false;
    this.linked ??= new Set(this.entries().map((entry) => entry.link === true && entry.resolved));
    return this.linked.has(path);
  }

  isByRange(name: string, url: string): boolean {
    this.asked ??= this.gather();
    return this.asked.names.has(name) && !this.asked.places.has(url);
  }

  private gather() {
    const asked = { names: new Set<string>(), places: new Set<string>() };
    const lists = this.entries().flatMap((entry) => REQUESTS.map((field) => entry[field]));
    for (const list of lists.filter(isRecord)) {
      for (const [name, request] of entriesOf(list)) {
        if (typeof request !== 'string') continue;
        if (kindOf(request) === 'range') asked.names.add(name);
        else asked.places.add(request);
      }
    }
    return asked;
  }

  private entries(): Fields[] {
    return Object.values(this.folders).filter(isRecord);
  }
}

/** npm 5 and 6 wrote `false` or nothing for a package that they had not fetched. */
function resolvedOf(entry: Fields): string | undefined {
  return optionalText(entry.resolved || undefined, 'resolved');
}

/** On an object with thousands of keys, `Object.entries` is the slower way. */
function entriesOf(object: Fields): [string, unknown][] {
  return Object.keys(object).map((key) => [key, object[key]]);
}

function fields(value: unknown, what: string): Fields {
  if (isRecord(value)) return value;
  throw wrongKind(value, what, 'a mapping');
}

function optionalFields(parent: Fields, field: string): Fields {
  return parent[field] === undefined ? {} : fields(parent[field], `"${field}"`);
}
