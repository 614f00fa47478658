import { MAX_NESTING } from '../../json/limits.js';
import { AdvisoryError, attempt, type Path } from '../input/errors.js';
import { parseLeniently } from '../input/json-text.js';
import { expected, isRecord } from '../input/shape.js';
import { readSpecifier, type Specifier } from './specifier.js';

export const MANIFEST = 'package.json';

export interface Declaration extends Specifier {
  readonly path: Path;
}

const DEPENDENCIES = [
  'dependencies',
  'devDependencies',
  'optionalDependencies',
  'peerDependencies',
];

/** Where npm, Yarn and pnpm force a version on a package further down. */
const OVERRIDES = [['overrides'], ['resolutions'], ['pnpm', 'overrides']];

export interface Manifest {
  readonly name: unknown;
  /** Every package that it asks for. */
  readonly declarations: readonly Declaration[];
  /** Patterns for their folders. */
  readonly workspaces: readonly string[];
  /** What could not be read. The rest has been. */
  readonly errors: readonly AdvisoryError[];
}

/** @throws {JsonError | AdvisoryError} */
export function readManifest(text: string): Manifest {
  const manifest = parseLeniently(text);
  if (!isRecord(manifest)) throw expected('an object', manifest);
  const at = (path: readonly string[]) =>
    path.reduce<unknown>((value, key) => (isRecord(value) ? value[key] : undefined), manifest);
  const errors: AdvisoryError[] = [];
  const each = (
    section: unknown,
    path: Path,
    read: (key: string, value: unknown) => Declaration[],
  ) =>
    (attempt(errors, () => entriesOf(section, path)) ?? []).flatMap(
      ([key, value]) => attempt(errors, () => read(key, value)) ?? [],
    );

  function overridesIn(section: unknown, path: Path): Declaration[] {
    if (path.length > MAX_NESTING) throw new AdvisoryError('the overrides are nested too deeply');
    return each(section, path, (key, wanted) => {
      if (isRecord(wanted)) return overridesIn(wanted, [...path, key]);
      // "$name" repeats a dependency, which is checked where it stands; "-" removes one.
      if (typeof wanted === 'string' && /^(?:\$|-$)/.test(wanted)) return [];
      const selector = key === '.' ? String(path.at(-1)) : key;
      return [declare(overriddenName(selector), wanted, [...path, key])];
    });
  }

  const declarations = [
    ...DEPENDENCIES.flatMap((section) =>
      each(manifest[section], [section], (name, wanted) => [
        declare(name, wanted, [section, name]),
      ]),
    ),
    ...OVERRIDES.flatMap((path) => overridesIn(at(path), path)),
  ];
  const workspaces = [at(['workspaces', 'packages']) ?? manifest.workspaces].flat();
  return {
    name: manifest.name,
    declarations,
    workspaces: workspaces.filter((each) => typeof each === 'string'),
    errors,
  };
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

/** `b` of npm's `b@1`, Yarn's `a/b` and pnpm's `a@1>b@<2`. */
function overriddenName(selector: string): string {
  const last = selector.split(/(?<=[^ |@])>/).at(-1) ?? selector;
  return /(?:^|\/)((?:@[^/@]+\/)?[^/@]+)(?:@[^/]*)?$/.exec(last)?.[1] ?? last;
}
