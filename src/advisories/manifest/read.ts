// The files in which a project says what it wants installed.

import { MAX_NESTING } from '../../json/limits.js';
import { AdvisoryError, attempt, type Path } from '../input/errors.js';
import { parseLeniently } from '../input/json-text.js';
import { expected, isRecord } from '../input/shape.js';
import { before } from '../lockfiles/sources.js';
import { type Step, stepsOf } from './selector.js';
import { readSpecifier, type Specifier } from './specifier.js';

export const MANIFEST = 'package.json';
export const PNPM_SETTINGS = 'pnpm-workspace.yaml';
export const YARN_SETTINGS = '.yarnrc.yml';

export interface Declaration extends Specifier {
  readonly path: Path;
}

export interface Override {
  /** The top key under which it stands. */
  readonly field: string;
  readonly target: Step;
  /** It holds only for what these packages need, if there are any. */
  readonly parents: readonly Step[];
  /** As text, `-` removes the package, and `$name` repeats a dependency of the root. */
  readonly forced: Declaration | string;
}

export interface Manifest {
  readonly name?: unknown;
  readonly packageManager?: unknown;
  readonly dependencies: readonly Declaration[];
  readonly overrides: readonly Override[];
  /** Every package that it asks for: the dependencies, and what the overrides force. */
  readonly declarations: readonly Declaration[];
  /** By the catalog's name, a space and the dependency's. */
  readonly catalogs: ReadonlyMap<string, Declaration>;
  /** Patterns for their folders. */
  readonly workspaces: readonly string[];
  /** What could not be read. The rest has been. */
  readonly errors: readonly AdvisoryError[];
}

export const DEPENDENCIES: readonly string[] = [
  'dependencies',
  'devDependencies',
  'optionalDependencies',
  'peerDependencies',
];

/** Where npm, Yarn and pnpm force a version on a package. */
const OVERRIDES = [['overrides'], ['resolutions'], ['pnpm', 'overrides']];

/** @throws {JsonError | AdvisoryError} */
export function readManifest(text: string): Manifest {
  const json = parseLeniently(text);
  const file = new Sections(json);
  const dependencies = DEPENDENCIES.flatMap((section) => file.declarations([section]));
  const overrides = OVERRIDES.flatMap((path) => file.overrides(path));
  // Bun's. Other programs use the key "catalog" too, so what is odd there is no error.
  const catalogs = new Map([...new Sections(json).catalogs([]), ...file.catalogs(['workspaces'])]);
  return {
    name: file.at(['name']),
    packageManager: file.at(['packageManager']),
    ...file.manifest(dependencies, overrides, catalogs),
    workspaces: textsIn(file.at(['workspaces', 'packages']) ?? file.at(['workspaces'])),
  };
}

/**
 * @param name `PNPM_SETTINGS` or `YARN_SETTINGS`.
 * @throws {AdvisoryError}
 */
export function readSettings(name: string, settings: unknown): Manifest {
  const file = new Sections(settings);
  if (name === YARN_SETTINGS) return file.manifest([], [], file.catalogs([]));
  // pnpm's plugins, each pinned as "version+integrity", which may stand under the key "integrity".
  const plugins = file.each(['configDependencies'], (plugin, pin, path) => {
    const written = isRecord(pin) ? pin.integrity : pin;
    return [declare(plugin, typeof written === 'string' ? before(written, '+') : written, path)];
  });
  const manifest = file.manifest([], file.overrides(['overrides']), file.catalogs([]));
  return {
    ...manifest,
    declarations: [...manifest.declarations, ...plugins],
    workspaces: textsIn(file.at(['packages'])),
  };
}

/** Reads the parts of one file, and notes what is odd in them. */
class Sections {
  readonly #errors: AdvisoryError[] = [];

  constructor(private readonly root: unknown) {
    if (!isRecord(root)) throw expected('an object', root);
  }

  at(path: Path): unknown {
    return path.reduce<unknown>(
      (value, key) => (isRecord(value) ? value[key] : undefined),
      this.root,
    );
  }

  each<Item>(path: Path, read: (key: string, value: unknown, path: Path) => Item[]): Item[] {
    return (attempt(this.#errors, () => entriesOf(this.at(path), path)) ?? []).flatMap(
      ([key, value]) => attempt(this.#errors, () => read(key, value, [...path, key])) ?? [],
    );
  }

  declarations(path: Path): Declaration[] {
    return this.each(path, (name, wanted, place) => [declare(name, wanted, place)]);
  }

  /** @param outer The packages under whose keys npm nests these. */
  overrides(path: Path, outer: readonly Step[] = []): Override[] {
    if (path.length > MAX_NESTING) throw new AdvisoryError('the overrides are nested too deeply');
    return this.each(path, (key, wanted, place) => {
      const steps = key === '.' ? outer : [...outer, ...stepsOf(key)];
      if (isRecord(wanted)) return this.overrides(place, steps);
      const target = steps.at(-1) ?? { name: key, range: undefined };
      const isSign = typeof wanted === 'string' && /^(?:\$|-$)/.test(wanted);
      const forced = isSign ? wanted : declare(target.name, wanted, place);
      return [{ field: String(path[0]), target, parents: steps.slice(0, -1), forced }];
    });
  }

  catalogs(path: Path): Map<string, Declaration> {
    const entriesAt = (catalog: string, place: Path) =>
      this.declarations(place).map((each) => [`${catalog} ${each.path.at(-1)}`, each] as const);
    return new Map([
      ...this.each([...path, 'catalogs'], (catalog, _, place) => entriesAt(catalog, place)),
      ...entriesAt('default', [...path, 'catalog']),
    ]);
  }

  manifest(
    dependencies: Declaration[],
    overrides: Override[],
    catalogs: Manifest['catalogs'],
  ): Manifest {
    const forced = overrides.flatMap(({ forced }) => (typeof forced === 'string' ? [] : forced));
    const declarations = [...dependencies, ...forced];
    return {
      dependencies,
      overrides,
      declarations,
      catalogs,
      workspaces: [],
      errors: this.#errors,
    };
  }
}

function textsIn(list: unknown): string[] {
  return [list].flat().filter((each) => typeof each === 'string');
}

function entriesOf(section: unknown, path: Path): [string, unknown][] {
  // Old packages write an empty section as [], and "//" is the customary key for a comment.
  if (section == null || (Array.isArray(section) && section.length === 0)) return [];
  if (!isRecord(section)) throw expected('an object', section).within(...path);
  return Object.entries(section).filter(([key]) => !key.startsWith('//'));
}

function declare(name: string, wanted: unknown, path: Path): Declaration {
  if (typeof wanted !== 'string') throw expected('a range in quotes', wanted).within(...path);
  return { ...readSpecifier(name, wanted), path };
}
