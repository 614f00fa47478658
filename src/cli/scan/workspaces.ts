import { existsSync, statSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import type { Path } from '../../advisories/input/errors.js';
import { offsetOf } from '../../advisories/input/json-text.js';
import { ecosystemOf, LOCKFILE_NAMES } from '../../advisories/lockfiles/index.js';
import type { ManifestFile, Tool } from '../../advisories/manifest/installer.js';
import {
  MANIFEST,
  PNPM_SETTINGS,
  readManifest,
  readSettings,
  YARN_SETTINGS,
} from '../../advisories/manifest/read.js';
import { decodeText } from '../../json/decode.js';
import { MAX_DOCUMENT_BYTES } from '../../json/limits.js';
import { findFiles, readWhole } from './disk.js';
import { globTest, relativePath } from './globs.js';
import { aboutText, Problems } from './problems.js';
import { MANIFEST_NAMES, PASSED_OVER } from './targets.js';

/** A `package.json`, or the settings of pnpm or Yarn. */
export interface OpenManifest extends ManifestFile {
  /** Absolute. */
  readonly folder: string;
  readonly text: string;
  readonly offsetOf: (path: Path) => number;
}

/** A folder, taken as the root of a project. */
export interface Workspace {
  readonly folder: string;
  readonly settings: readonly OpenManifest[];
  /** What installs it, as far as its files tell. */
  readonly tools: readonly Tool[];
  readonly includes: (folder: string) => boolean;
  /** The `package.json` of each folder below it that it includes. */
  readonly members: () => Promise<OpenManifest[]>;
}

/** Finds the project around a file, also where that is not scanned. Each file is read once. */
export class Workspaces {
  readonly #manifests = new Map<string, OpenManifest>();
  readonly #roots = new Map<string, Workspace>();

  async open(file: string): Promise<OpenManifest> {
    const open = this.#manifests.get(resolve(file)) ?? (await openManifest(file));
    this.#manifests.set(resolve(file), open);
    return open;
  }

  /** For what it tells of other files. If it is scanned itself, its faults are reported then. */
  peek(folder: string, name = MANIFEST): Promise<OpenManifest | undefined> {
    const file = join(folder, name);
    return new Problems().attempt(file, () =>
      statSync(file, { throwIfNoEntry: false })?.isFile() ? this.open(file) : undefined,
    );
  }

  /** The nearest workspace above an absolute folder that includes it, unless the folder is a root itself. */
  async around(folder: string): Promise<Workspace> {
    const own = await this.#at(folder);
    // Only pnpm can give a member a lockfile of its own.
    const isRoot =
      own.settings.some(
        ({ name, manifest }) => name === PNPM_SETTINGS || manifest.workspaces.length > 0,
      ) || lockingTools(folder).some((name) => name !== 'pnpm');
    for (let above = folder; !isRoot && above !== dirname(above); ) {
      above = dirname(above);
      const workspace = await this.#at(above);
      if (workspace.includes(folder)) return workspace;
    }
    return own;
  }

  async #at(folder: string): Promise<Workspace> {
    const known = this.#roots.get(folder);
    if (known) return known;
    const settings: OpenManifest[] = [];
    for (const name of MANIFEST_NAMES) {
      const open = await this.peek(folder, name);
      if (open) settings.push(open);
    }
    const tools = toolsOf(folder, settings);
    // pnpm does not read the "workspaces" of package.json, and no other tool reads its file.
    const lists = settings.filter(
      ({ name }) => name !== PNPM_SETTINGS || tools.some((tool) => tool.name === 'pnpm'),
    );
    const list = lists.find(({ name }) => name === PNPM_SETTINGS) ?? lists[0];
    const patterns = list?.manifest.workspaces.filter((each) => /[^!./]/.test(each)) ?? [];
    const fits = await globTest(patterns);
    const includes = (inner: string) => inner !== folder && fits(relativePath(folder, inner));
    let members: Promise<OpenManifest[]> | undefined;
    const workspace = {
      ...{ folder, settings, tools, includes },
      members: async () => {
        if (patterns.length > 0) members ??= this.#below(folder, includes);
        return members ?? [];
      },
    };
    this.#roots.set(folder, workspace);
    return workspace;
  }

  async #below(root: string, includes: Workspace['includes']): Promise<OpenManifest[]> {
    const search = {
      wants: (name: string) => name === MANIFEST,
      enters: (name: string) => !PASSED_OVER.has(name),
    };
    const found: OpenManifest[] = [];
    for (const file of await findFiles(root, search, new Problems())) {
      const member = includes(dirname(file)) && (await this.peek(dirname(file)));
      if (member) found.push(member);
    }
    return found;
  }
}

async function openManifest(file: string): Promise<OpenManifest> {
  const text = decodeText(await readWhole(file, MAX_DOCUMENT_BYTES));
  const common = { name: basename(file), folder: resolve(dirname(file)), text };
  if (common.name === MANIFEST) {
    const manifest = aboutText(file, text, () => readManifest(text));
    return { ...common, manifest, offsetOf: (path) => offsetOf(text, path) };
  }
  // Nothing else in Yarn's file matters here, and Yarn forgives faults in it that we do not.
  if (common.name === YARN_SETTINGS && !text.includes('catalog'))
    return { ...common, manifest: readSettings(YARN_SETTINGS, {}), offsetOf: () => 0 };
  // The YAML library is slow to load, and most scans never need it.
  const yaml = (await import('../../advisories/input/yaml-text.js')).parseSettings(text);
  return { ...common, manifest: readSettings(common.name, yaml.value), offsetOf: yaml.offsetOf };
}

/** The tools that have a lockfile in this folder. */
export function lockingTools(folder: string): string[] {
  const present = LOCKFILE_NAMES.filter((name) => existsSync(join(folder, name)));
  return [...new Set(present.flatMap((name) => ecosystemOf(name) ?? []))];
}

function toolsOf(folder: string, settings: readonly OpenManifest[]): Tool[] {
  const fileNamed = (wanted: string) => settings.find(({ name }) => name === wanted);
  const [, stated, major] =
    /^(\w+)@(\d+)/.exec(String(fileNamed(MANIFEST)?.manifest.packageManager)) ?? [];
  const locking = lockingTools(folder);
  const guessed =
    stated ?? (fileNamed(PNPM_SETTINGS) && 'pnpm') ?? (fileNamed(YARN_SETTINGS) && 'yarn');
  const names = locking.length === 0 && guessed ? [guessed] : locking;
  return names.map((name) => (name === stated ? { name, major: Number(major) } : { name }));
}
