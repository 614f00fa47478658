import { rm } from 'node:fs/promises';
import { join } from 'node:path';
import { groupBy } from '../../support/collections.js';
import { followLinks } from '../../support/replace-file.js';
import type { OutputFormat } from '../../wire/names.js';
import { aboutFile, writeAtomically } from '../files.js';
import { CliError } from '../terminal.js';
import { isLink } from './files.js';

/** What a pull does about one key: it writes the text or, with none, removes the file. */
export interface Update {
  readonly key: string;
  readonly existing: string | undefined;
  readonly text: string | undefined;
  /** Of a new file. */
  readonly format?: OutputFormat;
}

/**
 * Makes the updates, or none if a file that is two documents, through a link, cannot be both.
 *
 * @param files Every document of the folder, updated or not.
 */
export async function applyUpdates(
  dir: string,
  files: readonly string[],
  updates: readonly Update[],
): Promise<void> {
  await checkSharedFiles(updates.length > 0 ? files : [], updates);
  for (const { key, existing, text, format = 'json' } of updates) {
    if (text !== undefined) await writeAtomically(existing ?? join(dir, `${key}.${format}`), text);
    else if (existing) await aboutFile(existing, () => rm(existing));
  }
}

async function checkSharedFiles(
  files: readonly string[],
  updates: readonly Update[],
): Promise<void> {
  const byFile = new Map(updates.map((update) => [update.existing, update]));
  const targets = new Map<string, string>();
  for (const file of files) targets.set(file, await aboutFile(file, () => followLinks(file)));

  const groups = groupBy(files, (file) => targets.get(file));
  const shared = [...groups.values()].filter((names) => names.length > 1);
  for (const names of shared) {
    const outcomes = new Set<string | undefined>();
    for (const name of names) {
      const update = byFile.get(name);
      const isLinkRemoved = update && update.text === undefined && (await isLink(name));
      if (!isLinkRemoved) outcomes.add(update ? update.text : 'kept');
    }
    if (outcomes.size <= 1) continue;
    throw new CliError(
      `${names.join(' and ')} are one file, but now differ on the server; replace the link with a copy`,
    );
  }
}
