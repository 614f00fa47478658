import { statSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { placed } from '../../advisories/input/json-text.js';
import { readLockfile } from '../../advisories/lockfiles/index.js';
import { MAX_LOCKFILE_BYTES } from '../../advisories/lockfiles/limits.js';
import type { Lockfile } from '../../advisories/lockfiles/lockfile.js';
import {
  type Declaration,
  MANIFEST,
  type Manifest,
  readManifest,
} from '../../advisories/manifest/read.js';
import { decodeText } from '../../json/decode.js';
import { MAX_DOCUMENT_BYTES } from '../../json/limits.js';
import { groupBy } from '../../support/collections.js';
import { listSome } from '../../support/text.js';
import { findFiles, readWhole } from './disk.js';
import { globTest, relativePath } from './globs.js';
import { aboutText, Problems } from './problems.js';
import { PASSED_OVER, type Target } from './targets.js';

/** npm leaves out an optional one that it cannot install, and need not install a peer. */
const ALWAYS_INSTALLED = ['dependencies', 'devDependencies'];

export interface OpenLockfile extends Target {
  readonly lockfile: Lockfile;
}

export interface OpenManifest extends Target {
  readonly text: string;
  readonly manifest: Manifest;
}

/** A `package.json`, as its lockfiles let it be understood. */
export interface Declared extends OpenManifest {
  /** Without what is the project's own, or is a tarball that a lockfile has had checked. */
  readonly declarations: readonly Declaration[];
  /** How many of those packages no lockfile has. */
  readonly unlockedCount: number;
}

export interface Projects {
  readonly lockfiles: readonly OpenLockfile[];
  readonly manifests: readonly Declared[];
}

/** Reads the files to scan, and sets each `package.json` beside the lockfiles that it is installed by. */
export async function openProjects(
  targets: readonly Target[],
  problems: Problems,
): Promise<Projects> {
  const [lockfiles, manifests]: [OpenLockfile[], OpenManifest[]] = [[], []];
  for (const target of targets) {
    await problems.attempt(target.file, async () => {
      if (basename(target.file) === MANIFEST) manifests.push(await openManifest(target));
      else lockfiles.push(await openLockfile(target));
    });
  }
  for (const { file, lockfile } of lockfiles)
    problems.errors.push(...lockfile.errors.map((error) => `${file}: ${error}`));
  for (const { file, text, manifest } of manifests)
    problems.errors.push(...manifest.errors.map((error) => `${file}: ${placed(text, error)}`));

  const byFolder = groupBy(
    lockfiles.flatMap((open) =>
      [
        ...new Set(
          ['.', ...open.lockfile.workspaces].map((folder) => resolve(dirname(open.file), folder)),
        ),
      ].map((folder) => ({ folder, open })),
    ),
    ({ folder }) => folder,
  );
  for (const open of lockfiles.filter(({ lockfile }) => isEmpty(lockfile))) {
    // Named alone, it must not give an all-clear either.
    const beside = await manifestBeside(open.file);
    const isScanned = manifests.some(({ file }) => resolve(file) === resolve(beside?.file ?? ''));
    if (beside && !isScanned) declaredIn(beside, [open], problems);
  }
  return {
    lockfiles,
    manifests: manifests.map((each) =>
      declaredIn(
        each,
        byFolder.get(resolve(dirname(each.file)))?.map(({ open }) => open) ?? [],
        problems,
      ),
    ),
  };
}

async function openManifest(target: Target): Promise<OpenManifest> {
  const text = decodeText(await readWhole(target.file, MAX_DOCUMENT_BYTES));
  return { ...target, text, manifest: aboutText(target.file, text, () => readManifest(text)) };
}

/** For what it tells of a lockfile. If it is scanned itself, its faults are reported then. */
function manifestBeside(file: string): Promise<OpenManifest | undefined> {
  const beside = join(dirname(file), MANIFEST);
  return new Problems().attempt(beside, () =>
    statSync(beside).isFile()
      ? openManifest({ file: beside, label: beside, location: beside })
      : undefined,
  );
}

async function openLockfile(target: Target): Promise<OpenLockfile> {
  const lockfile = await readLockfile(
    basename(target.file),
    await readWhole(target.file, MAX_LOCKFILE_BYTES),
  );
  const isYarn1 = lockfile.ecosystem === 'yarn' && lockfile.workspaces.size === 0;
  return { ...target, lockfile: isYarn1 ? await withWorkspaces(lockfile, target.file) : lockfile };
}

/** Yarn 1 writes nothing of workspaces, so they are looked for as it does. */
async function withWorkspaces(lockfile: Lockfile, file: string): Promise<Lockfile> {
  const patterns =
    (await manifestBeside(file))?.manifest.workspaces.filter((each) => /[^!./]/.test(each)) ?? [];
  if (patterns.length === 0) return lockfile;
  const [root, isWorkspace] = [dirname(file), await globTest(patterns)];
  const [own, workspaces] = [new Set(lockfile.own), new Set<string>()];
  const search = {
    wants: (name: string) => name === MANIFEST,
    enters: (name: string) => !PASSED_OVER.has(name),
  };
  for (const found of await findFiles(root, search, new Problems())) {
    const folder = relativePath(root, dirname(found));
    if (folder === '' || !isWorkspace(folder)) continue;
    workspaces.add(folder);
    own.add(String((await manifestBeside(found))?.manifest.name));
  }
  return { ...lockfile, own, workspaces };
}

function isEmpty({ packages, skipped, unversioned }: Lockfile): boolean {
  return packages.length + skipped.length + unversioned.length === 0;
}

const installedBy = new WeakMap<Lockfile, ReadonlySet<string>>();

export function installedNames(lockfile: Lockfile): ReadonlySet<string> {
  const { packages, skipped, unversioned } = lockfile;
  const names =
    installedBy.get(lockfile) ??
    new Set([...packages, ...skipped, ...unversioned].map(({ name }) => name));
  installedBy.set(lockfile, names);
  return names;
}

function declaredIn(
  open: OpenManifest,
  lockfiles: readonly OpenLockfile[],
  problems: Problems,
): Declared {
  const isLocked = (name: string) =>
    lockfiles.some(({ lockfile }) => installedNames(lockfile).has(name));
  // A name that is linked here and fetched there may be fetched for this file too.
  const isOwn = (name: string) =>
    !isLocked(name) && lockfiles.some(({ lockfile }) => lockfile.own.has(name));
  const declarations = open.manifest.declarations.filter(
    ({ name, source }) =>
      source !== 'local' && !isOwn(name) && !(source === 'packed' && isLocked(name)),
  );

  for (const { file, label, lockfile } of lockfiles.filter(
    (each) => each.lockfile.errors.length === 0,
  )) {
    const missing = declarations
      .filter(
        ({ path, source }) => source === 'registry' && ALWAYS_INSTALLED.includes(String(path[0])),
      )
      .map(({ name }) => name)
      .filter((name) => !installedNames(lockfile).has(name) && !lockfile.own.has(name));
    if (missing.length === 0) continue;
    const lack = `${open.label} asks for ${listSome([...new Set(missing)])}`;
    if (isEmpty(lockfile))
      problems.errors.push(`${file}: it has no packages, though ${lack}; install, and scan again`);
    else
      problems.notices.push(
        `${label}: out of date: ${lack}, whose own dependencies are not checked`,
      );
  }
  const unlocked = declarations.filter(
    ({ name, source }) => source === 'registry' && !isLocked(name),
  );
  return { ...open, declarations, unlockedCount: new Set(unlocked.map(({ name }) => name)).size };
}
