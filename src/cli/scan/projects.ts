import { statSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { placed } from '../../advisories/input/json-text.js';
import { readLockfile } from '../../advisories/lockfiles/index.js';
import { NO_ENTRY } from '../../advisories/lockfiles/inventory.js';
import { MAX_LOCKFILE_BYTES } from '../../advisories/lockfiles/limits.js';
import type { Lockfile } from '../../advisories/lockfiles/lockfile.js';
import {
  type Declaration,
  MANIFEST,
  type Manifest,
  readManifest,
} from '../../advisories/manifest/read.js';
import { rangeIn } from '../../advisories/manifest/specifier.js';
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
  /** The `package.json` beside it, and those of its workspaces. */
  readonly members: readonly OpenManifest[];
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
  const lockfiles: OpenLockfile[] = [];
  const manifests: OpenManifest[] = [];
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
  // Whether or not they are scanned themselves, they tell if a lockfile is out of date.
  for (const open of lockfiles)
    for (const manifest of open.members) checkUpToDate(open, manifest, problems);
  return {
    lockfiles,
    manifests: manifests.map((each) =>
      declaredIn(each, byFolder.get(resolve(dirname(each.file)))?.map(({ open }) => open) ?? []),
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
  const root = await manifestBeside(target.file);
  const inner = root ? await workspacesOf(root) : [];
  const folders = inner.map(({ file }) => relativePath(dirname(target.file), dirname(file)));
  // Yarn 1 writes nothing of its workspaces.
  const isYarn1 = lockfile.ecosystem === 'yarn' && lockfile.workspaces.size === 0;
  const own = new Set([
    ...lockfile.own,
    ...(isYarn1 ? inner.map(({ manifest }) => String(manifest.name)) : []),
  ]);
  const unversioned = lockfile.unversioned.filter(
    ({ name, why }) => why !== NO_ENTRY || !own.has(name),
  );
  return {
    ...target,
    lockfile: {
      ...lockfile,
      own,
      unversioned,
      workspaces: new Set([...lockfile.workspaces, ...folders]),
    },
    members: root ? [root, ...inner] : [],
  };
}

async function workspacesOf({ file, manifest }: OpenManifest): Promise<OpenManifest[]> {
  const patterns = manifest.workspaces.filter((each) => /[^!./]/.test(each));
  if (patterns.length === 0) return [];
  const root = dirname(file);
  const isWorkspace = await globTest(patterns);
  const search = {
    wants: (name: string) => name === MANIFEST,
    enters: (name: string) => !PASSED_OVER.has(name),
  };
  const found: OpenManifest[] = [];
  for (const each of await findFiles(root, search, new Problems())) {
    const folder = relativePath(root, dirname(each));
    const member = folder !== '' && isWorkspace(folder) && (await manifestBeside(each));
    if (member) found.push(member);
  }
  return found;
}

const installedBy = new WeakMap<Lockfile, Map<string, { readonly version?: string }[]>>();

/** The entries of a name. Not all have a version. */
function installed(lockfile: Lockfile, name: string): readonly { readonly version?: string }[] {
  const { packages, skipped, unversioned } = lockfile;
  if (!installedBy.has(lockfile)) {
    const all = [...packages, ...skipped, ...unversioned.filter(({ why }) => why !== NO_ENTRY)];
    installedBy.set(
      lockfile,
      groupBy<{ name: string; version?: string }, string>(all, (each) => each.name),
    );
  }
  return installedBy.get(lockfile)?.get(name) ?? [];
}

function links(
  { file, lockfile: { own } }: OpenLockfile,
  manifest: OpenManifest,
  name: string,
): boolean {
  return (
    own.has(name) ||
    own.has(`${relativePath(dirname(file), dirname(manifest.file)) || '.'} ${name}`)
  );
}

function checkUpToDate(open: OpenLockfile, member: OpenManifest, problems: Problems): void {
  const { file, label, lockfile } = open;
  const { declarations } = member.manifest;
  const overridden = new Set(
    declarations
      .filter(({ path }) => !/ependencies$/.test(String(path[0])))
      .map(({ name }) => name),
  );
  function isMet({ name, wanted }: Declaration): boolean {
    const range = rangeIn(wanted);
    return installed(lockfile, name).some(
      ({ version }) => !version || !range || range.contains(version),
    );
  }
  const missing = declarations
    .filter(
      ({ path, source }) => source === 'registry' && ALWAYS_INSTALLED.includes(String(path[0])),
    )
    .filter(
      (each) => !overridden.has(each.name) && !links(open, member, each.name) && !isMet(each),
    );
  if (missing.length === 0 || lockfile.errors.length > 0) return;

  const lack = `${relativePath(dirname(file), member.file)} asks for ${listSome(missing.map(({ name, wanted }) => `${name}@${wanted}`))}`;
  if (lockfile.packages.length + lockfile.skipped.length === 0)
    problems.errors.push(`${file}: it has no packages, though ${lack}; install, and scan again`);
  else
    problems.notices.push(`${label}: out of date: ${lack}, whose own dependencies are not checked`);
}

function declaredIn(open: OpenManifest, lockfiles: readonly OpenLockfile[]): Declared {
  const isLocked = (name: string) =>
    lockfiles.some(({ lockfile }) => installed(lockfile, name).length > 0);
  // A name that is linked here and fetched there may be fetched for this file too.
  const isOwn = (name: string) =>
    !isLocked(name) && lockfiles.some((each) => links(each, open, name));
  const declarations = open.manifest.declarations.filter(
    ({ name, source }) =>
      source !== 'local' && !isOwn(name) && !(source === 'packed' && isLocked(name)),
  );
  const unlocked = declarations.filter(
    ({ name, source }) => source === 'registry' && !isLocked(name),
  );
  return { ...open, declarations, unlockedCount: new Set(unlocked.map(({ name }) => name)).size };
}
