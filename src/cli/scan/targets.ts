import { basename, isAbsolute, relative, resolve, sep } from 'node:path';
import { ecosystemOf } from '../../advisories/lockfiles/index.js';
import { MANIFEST, PNPM_SETTINGS, YARN_SETTINGS } from '../../advisories/manifest/read.js';
import { listSome } from '../../support/text.js';
import { findFiles } from './disk.js';
import { globTest, relativePath } from './globs.js';
import type { Problems } from './problems.js';

export interface Scope {
  readonly dir?: string;
  readonly lockfile?: readonly string[];
  readonly recursive?: boolean;
  readonly exclude?: readonly string[];
}

export interface Target {
  readonly file: string;
  readonly label: string;
  readonly location: string;
}

const SETTINGS = [PNPM_SETTINGS, YARN_SETTINGS];
export const MANIFEST_NAMES: readonly string[] = [MANIFEST, ...SETTINGS];

/** Installed and generated code: the folders that gouvernante passes over. */
export const PASSED_OVER = new Set([
  'node_modules',
  '.git',
  'vendor',
  'dist',
  '.next',
  '__pycache__',
]);

/** Those of them that may hold a project after all, so the report names them. */
const MAY_BE_SOURCE = ['vendor', 'dist'];

/** The files that were named, and those of the folder unless only files were named. */
export async function findTargets(scope: Scope, problems: Problems): Promise<Target[]> {
  const { dir = '.', lockfile: named = [], recursive = false } = scope;
  const hasFolder = scope.dir !== undefined || recursive || named.length === 0;
  const found = hasFolder ? await filesIn(dir, scope, problems) : [];
  const isAlone = !hasFolder && named.length === 1;
  const targets = [
    ...named.map((file) => targetOf(file, isAlone ? basename(file) : file)),
    ...found.map((file) => targetOf(file, relative(dir, file))),
  ];
  return [...new Map(targets.map((target) => [resolve(target.file), target])).values()];
}

async function filesIn(
  dir: string,
  { recursive = false, exclude = [] }: Scope,
  problems: Problems,
): Promise<string[]> {
  // As in .gitignore, a pattern with no slash in it fits at any depth.
  const isExcluded = await globTest(
    exclude.map((pattern) => pattern.replace(/^(!?)([^/]+\/?)$/, '$1**/$2')),
  );
  const excluded: string[] = [];
  const earlierErrors = problems.errors.length;
  const files = await findFiles(
    dir,
    {
      wants: (name) => MANIFEST_NAMES.includes(name) || ecosystemOf(name) !== undefined,
      enters: (name) => recursive && (!PASSED_OVER.has(name) || MAY_BE_SOURCE.includes(name)),
      excludes: (path) =>
        (MAY_BE_SOURCE.includes(basename(path)) || isExcluded(relativePath(dir, path))) &&
        excluded.push(relativePath(dir, path)) > 0,
    },
    problems,
  );
  if (excluded.length > 0) problems.notices.push(`Excluded: ${listSome(excluded)}`);
  if (
    files.every((file) => SETTINGS.includes(basename(file))) &&
    problems.errors.length === earlierErrors
  ) {
    const where = recursive ? 'here or below' : 'here; --recursive looks in subfolders';
    problems.errors.push(
      `${dir}: nothing to scan: no lockfile or ${MANIFEST} is ${exclude.length > 0 ? 'left after --exclude' : where}`,
    );
  }
  // Bun ignores its binary lockfile once there is a text one.
  const all = new Set(files);
  return files.filter((file) => basename(file) !== 'bun.lockb' || !all.has(file.slice(0, -1)));
}

/** CI runs at the repository's root. From anywhere else, the scanned folder is taken for it. */
function targetOf(file: string, label: string): Target {
  const fromHere = relative('.', file);
  const isOutside = (path: string) => isAbsolute(path) || path.split(sep)[0] === '..';
  const location = [fromHere, label].find((path) => !isOutside(path)) ?? basename(file);
  return { file, label: label.replaceAll(sep, '/'), location: location.replaceAll(sep, '/') };
}
