import { parseLeniently } from '../input/json-text.js';
import { isRecord } from '../input/shape.js';
import type { Inventory } from './inventory.js';
import { optionalText, textField, unknownVersion, wrongKind } from './shape.js';
import { isUsualUrl, kindOf, releaseAt, splitName } from './sources.js';

type Fields = Readonly<Record<string, unknown>>;

const MODULES = 'node_modules/';
const NO_VERSION = 'its entry has none';
const NO_NAMES: readonly string[] = [];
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
  if (![1, 2, 3, 4].includes(version)) throw unknownVersion(String(version), '1 to 4');
  // npm prefers "packages" whatever the number says, and falls back on the older tree.
  const hasTree = version === 1 || (version === 2 && root.dependencies !== undefined);
  if (root.packages === undefined && hasTree) readTree(root, inventory);
  else readFolders(fields(root.packages, '"packages"'), inventory);
}

/** Version 1 nests entries as they are installed, and writes any other source as the version. */
function readTree(root: Fields, inventory: Inventory): void {
  const levels = [optionalFields(root, 'dependencies')];
  for (const level of levels) {
    inventory.each(entriesOf(level), (value, name) => {
      const entry = fields(value, 'it');
      if (entry.dependencies !== undefined) levels.push(optionalFields(entry, 'dependencies'));
      if (entry.version === undefined) return inventory.addUnversioned(name, NO_VERSION);
      const version = textField(entry.version, 'version');
      const resolved = resolvedOf(entry);
      const from = optionalText(entry.from, 'from') ?? '';
      if (version.startsWith('npm:')) {
        inventory.add(...splitName(version.slice('npm:'.length)), resolved);
      } else if (kindOf(version) !== 'range') {
        inventory.addFrom(name, version);
      } else if (resolved && !isFromRegistry(resolved, () => !/^(?:\S+@)?https?:/.test(from))) {
        inventory.addFrom(name, resolved, version);
      } else {
        inventory.add(name, version, resolved);
      }
    });
  }
}

/** Later versions list entries by their folder. */
function readFolders(folders: Fields, inventory: Inventory): void {
  const requests = new Requests(folders);
  const listed = new Set<string>();
  const needed = new Set<string>();
  inventory.each(entriesOf(folders), (value, path) => {
    const entry = fields(value, 'it');
    const installedAs = nameOfFolder(path);
    // What a linked folder outside the project needs is not installed with it.
    if (!path.startsWith('../')) for (const name in entry.dependencies as object) needed.add(name);
    if (installedAs === undefined) return void inventory.workspaces.add(path);
    listed.add(installedAs);
    if (entry.link === true) {
      const folder = path.slice(0, -`/${MODULES}${installedAs}`.length);
      return void inventory.own.add(folder ? `${folder} ${installedAs}` : installedAs);
    }
    const name = optionalText(entry.name, 'name') ?? installedAs;
    const resolved = resolvedOf(entry);
    if (resolved === undefined && requests.isWorkspace(path))
      return void inventory.workspaces.add(path);

    for (const bundled of bundledIn(entry)) {
      if (!hasBundled(folders, path, bundled))
        inventory.addUnversioned(bundled, `bundled in ${name}`);
    }
    const version = optionalText(entry.version, 'version');
    if (resolved && version && isUsualUrl(resolved, name, version)) inventory.add(name, version);
    else if (resolved && !isFromRegistry(resolved, () => requests.isByRange(installedAs, resolved)))
      inventory.addFrom(name, resolved, version);
    else if (version !== undefined) inventory.add(name, version, resolved);
    else if (resolved && releaseAt(resolved)) inventory.addFrom(name, resolved);
    else inventory.addUnversioned(name, NO_VERSION);
  });
  inventory.expectAll(needed, listed);
}

function bundledIn({ bundleDependencies: bundled, dependencies }: Fields): readonly string[] {
  if (bundled === true) return Object.keys(isRecord(dependencies) ? dependencies : {});
  return Array.isArray(bundled) ? bundled.map(String) : NO_NAMES;
}

/** npm lists what is in a bundle only if it has unpacked that. */
function hasBundled(folders: Fields, path: string, name: string): boolean {
  if (folders[`${path}/${MODULES}${name}`] !== undefined) return true;
  // A bundle within a bundle shares what is in the outer one.
  const isInner = Object(folders[path]).inBundle === true && path.includes(`/${MODULES}`);
  return isInner && hasBundled(folders, path.slice(0, path.lastIndexOf(`/${MODULES}`)), name);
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
