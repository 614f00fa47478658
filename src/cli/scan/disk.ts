// Synchronous, as a database of advisories is tens of thousands of small files, and each trip
// through the thread pool costs more than reading one.

import { type Dirent, readdirSync, readFileSync, realpathSync, statSync } from 'node:fs';
import { join, sep } from 'node:path';
import { sortBy } from '../../support/collections.js';
import { formatSize } from '../../support/text.js';
import { readUpTo } from '../files.js';
import { CliError } from '../terminal.js';
import type { Problems } from './problems.js';

export async function readWhole(file: string, limit: number): Promise<Buffer> {
  const stats = file === '-' ? undefined : statSync(file);
  const tooLarge = () => new CliError(`${file}: the file is larger than ${formatSize(limit)}`);
  if (stats && stats.size > limit) throw tooLarge();
  const bytes = stats?.isFile() ? readFileSync(file) : await readUpTo(file, limit);
  if (bytes.length > limit) throw tooLarge();
  return bytes;
}

export interface Search {
  readonly wants: (fileName: string) => boolean;
  readonly enters: (folderName: string) => boolean;
  /** For a file or folder that would otherwise be taken. */
  readonly excludes?: (path: string) => boolean;
  /** Told of each file that is not wanted, and whose name would do for a folder to enter. */
  readonly passesOver?: (file: string) => void;
}

/** The wanted files in and below a folder. Links are followed, and each folder is visited once. */
export async function findFiles(
  root: string,
  { wants, enters, excludes, passesOver }: Search,
  problems: Problems,
): Promise<string[]> {
  const files: string[] = [];
  const visited = new Set<string>();
  const links: string[] = [];

  const visit = async (folder: string): Promise<void> => {
    for (const entry of (await problems.attempt(folder, () => list(folder, visited))) ?? []) {
      const path = join(folder, entry.name);
      if (!wants(entry.name) && !enters(entry.name)) continue;
      if ((wants(entry.name) || !entry.isFile()) && excludes?.(path)) continue;
      const target = entry.isSymbolicLink()
        ? await problems.attempt(path, () => follow(path, wants(entry.name)))
        : entry;
      if (target?.isDirectory() && enters(entry.name)) {
        if (entry.isSymbolicLink()) links.push(path);
        else await visit(path);
      } else if (target && wants(entry.name)) {
        // Reading a pipe or a device might never end.
        if (target.isFile()) files.push(path);
        else problems.errors.push(`${path}: not a regular file`);
      } else if (target) {
        passesOver?.(path);
      }
    }
  };

  await visit(root);
  // Last, so that a folder is reported under its own name rather than a link's.
  for (const link of links) if (!isAbove(link, root)) await visit(link);
  return sortBy(files, (file) => file);
}

function list(folder: string, visited: Set<string>): Dirent[] {
  const real = realpathSync.native(folder);
  if (visited.has(real)) return [];
  visited.add(real);
  return sortBy(readdirSync(folder, { withFileTypes: true }), ({ name }) => name);
}

const LEADS_NOWHERE = ['ENOENT', 'ELOOP', 'ENOTDIR'];

function follow(link: string, isWanted: boolean) {
  try {
    return statSync(link);
  } catch (error) {
    const { code = '' } = error as NodeJS.ErrnoException;
    if (isWanted || !LEADS_NOWHERE.includes(code)) throw error;
    return undefined;
  }
}

/** A link to a folder that holds the root is a loop, and would draw in all that is beside it. */
function isAbove(link: string, root: string): boolean {
  return realpathSync.native(root).startsWith(join(realpathSync.native(link), sep));
}
