// What a package manager makes of a declaration, once the overrides and catalogs at the root of the
// workspace have had their say.

import { groupBy } from '../../support/collections.js';
import { entriesNamed } from '../lockfiles/entries.js';
import type { Lockfile } from '../lockfiles/lockfile.js';
import {
  DEPENDENCIES,
  type Declaration,
  MANIFEST,
  type Manifest,
  type Override,
  PNPM_SETTINGS,
  YARN_SETTINGS,
} from './read.js';
import { rangeIn, readSpecifier } from './specifier.js';

export interface Tool {
  readonly name: string;
  readonly major?: number;
}

export interface ManifestFile {
  /** Without its folder. */
  readonly name: string;
  readonly manifest: Manifest;
}

/** A declaration, and the file in which it is written. */
export interface Written<File> {
  readonly file: File;
  readonly declaration: Declaration;
}

const CATALOGS_BY_TOOL: Readonly<Record<string, string>> = {
  bun: MANIFEST,
  pnpm: PNPM_SETTINGS,
  yarn: YARN_SETTINGS,
};

export class Installer<File extends ManifestFile> {
  /** By the name that a package is installed under, which may be an alias. */
  readonly #overrides: Map<unknown, { file: File; override: Override }[]>;

  /**
   * @param settings The files in the workspace's root.
   * @param tool If it is not known, every file and field counts.
   * @param lockfile That tool's, if it has been read.
   */
  constructor(
    private readonly settings: readonly File[],
    private readonly tool: Tool | undefined,
    private readonly lockfile: Lockfile | undefined,
  ) {
    this.#overrides = groupBy(
      settings.flatMap((file) => file.manifest.overrides.map((override) => ({ file, override }))),
      ({ override }) => override.target.name,
    );
  }

  /** What is installed for a declaration: itself, another, or nothing. */
  resolve(asked: Written<File>): Written<File>[] {
    const declared = this.#fromCatalog(asked);
    const { path } = asked.declaration;
    if (!DEPENDENCIES.includes(String(path[0]))) return [declared];
    const outcomes = (this.#overrides.get(path.at(-1)) ?? [])
      .filter(
        ({ file, override }) =>
          this.#fits(override, asked, declared) && this.#reads(file, override, asked),
      )
      .sort((a, b) => narrownessOf(b.override) - narrownessOf(a.override))
      .map(({ file, override }) => this.#forcedBy(override, file) ?? [asked])
      .map((outcome) => outcome.map((each) => this.#fromCatalog(each)))
      .filter(([forced]) => !this.#isRefuted(declared.declaration, forced?.declaration));
    // Which of two fields wins differs among versions of one tool, so the lockfile decides.
    const locked = outcomes.find(
      ([forced]) => this.lockfile && (!forced || isLocked(forced.declaration, this.lockfile)),
    );
    return locked ?? outcomes[0] ?? [declared];
  }

  /** One that no catalog has is left as it is. */
  #fromCatalog(written: Written<File>): Written<File> {
    const { name, wanted, source } = written.declaration;
    if (source !== 'catalog') return written;
    const key = `${wanted.slice('catalog:'.length).trim() || 'default'} ${name}`;
    for (const file of this.settings) {
      if (this.tool && CATALOGS_BY_TOOL[this.tool.name] !== file.name) continue;
      const declaration = file.manifest.catalogs.get(key);
      if (declaration) return { file, declaration };
    }
    return written;
  }

  #fits(
    { field, target, parents }: Override,
    asked: Written<File>,
    declared: Written<File>,
  ): boolean {
    const [parent, further] = parents.filter(({ name }) => name !== '**');
    if (further || (parent && (parent.range || parent.name !== asked.file.manifest.name)))
      return false;
    if (!target.range) return true;

    // Only some tools look into a catalog for this, so that takes a lockfile to bear it out.
    const { wanted } = (this.lockfile ? declared : asked).declaration;
    const selected = readSpecifier(target.name, target.range).wanted;
    // Yarn compares the two as text.
    if (this.tool ? this.tool.name === 'yarn' : field === 'resolutions') return selected === wanted;
    const [first, second] = [rangeIn(selected), rangeIn(wanted)];
    return first !== undefined && second !== undefined && !first.intersect(second).isEmpty();
  }

  #reads(file: File, { field, parents }: Override, asked: Written<File>): boolean {
    if (!this.tool) return true;
    const { name, major } = this.tool;
    if (file.name === PNPM_SETTINGS) return name === 'pnpm';
    switch (name) {
      case 'pnpm':
        return field !== 'overrides' && (major ?? 0) < 11;
      case 'yarn':
        // Yarn 1 spares the root's own dependencies, and later versions have no "**".
        if (major === 1 && asked.file === file) return false;
        return field === 'resolutions' && ((major ?? 1) === 1 || parents[0]?.name !== '**');
      case 'bun':
        return (
          field ===
          (file.manifest.overrides[0]?.field === 'overrides' ? 'overrides' : 'resolutions')
        );
      default:
        return field === 'overrides';
    }
  }

  /** None if it repeats a dependency that the root does not have. */
  #forcedBy({ target, forced }: Override, file: File): Written<File>[] | undefined {
    if (typeof forced !== 'string') return [{ file, declaration: forced }];
    if (forced === '-') return [];
    const root = this.settings.find(({ name }) => name === MANIFEST);
    const repeated = root?.manifest.dependencies.find(({ path }) => `$${path.at(-1)}` === forced);
    if (!root || !repeated) return undefined;
    const isAlias = `$${repeated.name}` !== forced;
    return [{ file: root, declaration: isAlias ? repeated : { ...repeated, name: target.name } }];
  }

  /** Whether the lockfile has a version that the declaration admits, and the override would have kept out. */
  #isRefuted(declared: Declaration, forced: Declaration | undefined): boolean {
    const admits = ({ wanted }: Declaration, version: string) =>
      rangeIn(wanted)?.contains(version) ?? true;
    const isKeptOut = (version: string) =>
      forced?.name !== declared.name || !admits(forced, version);
    return (this.lockfile ? entriesNamed(this.lockfile, declared.name) : []).some(
      ({ version }) => version && admits(declared, version) && isKeptOut(version),
    );
  }
}

function narrownessOf({ target, parents }: Override): number {
  return (parents.some(({ name }) => name !== '**') ? 2 : 0) + (target.range ? 1 : 0);
}

/** Whether a lockfile has an entry that may be for this declaration. */
export function isLocked({ name, wanted }: Declaration, lockfile: Lockfile): boolean {
  const range = rangeIn(wanted);
  return entriesNamed(lockfile, name).some(
    ({ version }) => !version || !range || range.contains(version),
  );
}
