import { basename, dirname, join, resolve } from 'node:path';
import { placed } from '../../advisories/input/json-text.js';
import { entriesNamed } from '../../advisories/lockfiles/entries.js';
import { readLockfile } from '../../advisories/lockfiles/index.js';
import { NO_ENTRY } from '../../advisories/lockfiles/inventory.js';
import { MAX_LOCKFILE_BYTES } from '../../advisories/lockfiles/limits.js';
import type { Lockfile } from '../../advisories/lockfiles/lockfile.js';
import { Installer, isLocked } from '../../advisories/manifest/installer.js';
import { type Declaration, MANIFEST } from '../../advisories/manifest/read.js';
import { groupBy } from '../../support/collections.js';
import { listSome } from '../../support/text.js';
import { readWhole } from './disk.js';
import { relativePath } from './globs.js';
import type { Problems } from './problems.js';
import { MANIFEST_NAMES, type Target } from './targets.js';
import { lockingTools, type OpenManifest, type Workspace, Workspaces } from './workspaces.js';

/** npm leaves out an optional one that it cannot install, and need not install a peer. */
const ALWAYS_INSTALLED = ['dependencies', 'devDependencies'];

export interface OpenLockfile extends Target {
  readonly lockfile: Lockfile;
  readonly workspace: Workspace;
  /** The `package.json` beside it, and those of its workspaces. */
  readonly members: readonly OpenManifest[];
}

/** A `package.json` or a file of settings, as its workspace and lockfiles let it be understood. */
export interface Declared extends Target, OpenManifest {
  /** Without what is overridden, is the project's own, or is a tarball that a lockfile has had checked. */
  readonly declarations: readonly Declaration[];
  /** How many of those packages no lockfile has. */
  readonly unlockedCount: number;
}

export interface Projects {
  readonly lockfiles: readonly OpenLockfile[];
  readonly manifests: readonly Declared[];
}

type LockfilesOf = (manifest: OpenManifest) => readonly OpenLockfile[];

/** Reads the files to scan, and sets each `package.json` beside the lockfiles that it is installed by. */
export async function openProjects(
  targets: readonly Target[],
  problems: Problems,
): Promise<Projects> {
  const workspaces = new Workspaces();
  const lockfiles: OpenLockfile[] = [];
  const scanned = new Map<OpenManifest, Target>();
  for (const target of targets) {
    await problems.attempt(target.file, async () => {
      if (MANIFEST_NAMES.includes(basename(target.file)))
        scanned.set(await workspaces.open(target.file), target);
      else lockfiles.push(await openLockfile(target, workspaces));
    });
  }
  for (const { file, lockfile } of lockfiles)
    problems.errors.push(...lockfile.errors.map((error) => `${file}: ${error}`));
  for (const [{ text, manifest, offsetOf }, { file }] of scanned)
    problems.errors.push(
      ...manifest.errors.map((error) => `${file}: ${placed(text, error, offsetOf)}`),
    );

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
  const lockfilesOf: LockfilesOf = ({ folder }) =>
    byFolder.get(folder)?.map(({ open }) => open) ?? [];
  // Whether or not they are scanned themselves, they tell if a lockfile is out of date.
  for (const open of lockfiles)
    for (const manifest of open.members) checkUpToDate(open, manifest, problems);

  const installed = await installedBy([...scanned.keys()], workspaces, lockfilesOf);
  const manifests = Array.from(scanned, ([open, target]) => ({
    ...target,
    ...open,
    ...toJudge(open, [...(installed.get(open) ?? [])], lockfilesOf(open)),
  }));
  // Most files of settings name no package, and need no place in the report.
  return {
    lockfiles,
    manifests: manifests.filter(
      ({ name, declarations }) => name === MANIFEST || declarations.length > 0,
    ),
  };
}

async function openLockfile(target: Target, workspaces: Workspaces): Promise<OpenLockfile> {
  const folder = resolve(dirname(target.file));
  const workspace = await workspaces.around(folder);
  const beside = await workspaces.peek(folder);
  const inner = (workspace.folder === folder ? await workspace.members() : []).filter(
    // pnpm can give each member a lockfile of its own.
    (member) => !lockingTools(member.folder).includes('pnpm'),
  );
  const lockfile = await readLockfile(
    basename(target.file),
    await readWhole(target.file, MAX_LOCKFILE_BYTES),
    new Set(inner.map(({ manifest }) => String(manifest.name))),
  );
  const folders = inner.map((member) => relativePath(folder, member.folder));
  const unversioned = lockfile.unversioned.filter(
    ({ name, why }) => why !== NO_ENTRY || !lockfile.own.has(name),
  );
  return {
    ...target,
    lockfile: {
      ...lockfile,
      unversioned,
      workspaces: new Set([...lockfile.workspaces, ...folders]),
    },
    workspace,
    members: beside ? [beside, ...inner] : inner,
  };
}

/**
 * For each scanned file, the declarations that decide what is installed. One from a catalog or an
 * override counts where it is written or, if that file is not scanned, where it is used.
 */
async function installedBy(
  scanned: readonly OpenManifest[],
  workspaces: Workspaces,
  lockfilesOf: LockfilesOf,
): Promise<Map<OpenManifest, Set<Declaration>>> {
  const users = new Set(scanned);
  // Only its users tell which entries of a catalog are installed.
  for (const { folder } of scanned.filter(({ manifest }) => manifest.catalogs.size > 0)) {
    const { settings, members } = await workspaces.around(folder);
    for (const user of [...settings, ...(await members())]) users.add(user);
  }

  const found = new Map(scanned.map((file) => [file, new Set<Declaration>()]));
  for (const user of users) {
    const { settings, tools } = await workspaces.around(user.folder);
    for (const tool of tools.length > 0 ? tools : [undefined]) {
      const locking = lockfilesOf(user).find(({ lockfile }) => lockfile.ecosystem === tool?.name);
      const installer = new Installer(settings, tool, locking?.lockfile);
      for (const asked of user.manifest.declarations) {
        for (const { file, declaration } of installer.resolve({ file: user, declaration: asked })) {
          if (found.has(file)) found.get(file)?.add(declaration);
          else found.get(user)?.add({ ...declaration, path: asked.path });
        }
      }
    }
  }
  return found;
}

function links(
  { file, lockfile: { own } }: OpenLockfile,
  { folder }: OpenManifest,
  name: string,
): boolean {
  return own.has(name) || own.has(`${relativePath(dirname(file), folder) || '.'} ${name}`);
}

function checkUpToDate(open: OpenLockfile, member: OpenManifest, problems: Problems): void {
  const { file, label, lockfile, workspace } = open;
  const tool = workspace.tools.find(({ name }) => name === lockfile.ecosystem);
  const installer = new Installer(workspace.settings, tool, lockfile);
  const missing = member.manifest.dependencies
    .filter(({ path }) => ALWAYS_INSTALLED.includes(String(path[0])))
    .flatMap((declaration) => installer.resolve({ file: member, declaration }))
    .map(({ declaration }) => declaration)
    .filter(
      (each) =>
        each.source === 'registry' && !links(open, member, each.name) && !isLocked(each, lockfile),
    );
  if (missing.length === 0 || lockfile.errors.length > 0) return;

  const lack = `${relativePath(dirname(file), join(member.folder, MANIFEST))} asks for ${listSome(missing.map(({ name, wanted }) => `${name}@${wanted}`))}`;
  if (lockfile.packages.length + lockfile.skipped.length === 0)
    problems.errors.push(`${file}: it has no packages, though ${lack}; install, and scan again`);
  else
    problems.notices.push(`${label}: out of date: ${lack}, whose own dependencies are not checked`);
}

function toJudge(
  open: OpenManifest,
  installed: readonly Declaration[],
  lockfiles: readonly OpenLockfile[],
): Pick<Declared, 'declarations' | 'unlockedCount'> {
  const hasEntry = (name: string) =>
    lockfiles.some(({ lockfile }) => entriesNamed(lockfile, name).length > 0);
  // A name that is linked here and fetched there may be fetched for this file too.
  const isOwn = (name: string) =>
    !hasEntry(name) && lockfiles.some((each) => links(each, open, name));
  const declarations = installed.filter(
    ({ name, source }) =>
      source !== 'local' && !isOwn(name) && !(source === 'packed' && hasEntry(name)),
  );
  const unlocked = declarations.filter(
    ({ name, source }) => source === 'registry' && !hasEntry(name),
  );
  return { declarations, unlockedCount: new Set(unlocked.map(({ name }) => name)).size };
}
