import { rm } from 'node:fs/promises';
import { join } from 'node:path';
import { MAX_DOCUMENT_BYTES } from '../../json/limits.js';
import { printJson, printPretty } from '../../json/print.js';
import { formatOfFile } from '../../json/read.js';
import type { JsonObject } from '../../json/value.js';
import { groupBy } from '../../support/collections.js';
import { followLinks } from '../../support/replace-file.js';
import { aboutFile, writeAtomically } from '../files.js';
import { CliError } from '../terminal.js';
import { isLink } from './files.js';

/** What a pull does about one key: it writes the text or, with none, removes the file. */
export interface Update {
  readonly key: string;
  readonly existing: string | undefined;
  readonly text: string | undefined;
}

export function textOf(value: JsonObject): string {
  const pretty = `${printPretty(value)}\n`;
  return Buffer.byteLength(pretty) <= MAX_DOCUMENT_BYTES ? pretty : printJson(value);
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
  const shared = await findSharedFiles(updates.length > 0 ? files : [], updates);
  for (const { key, existing, text } of updates) {
    // JSON is YAML too, so a link, and what a link points to, can keep its name.
    const keepsName =
      existing &&
      (formatOfFile(existing) === 'json' || shared.has(existing) || (await isLink(existing)));
    const file = keepsName ? existing : join(dir, `${key}.json`);
    if (text !== undefined) await writeAtomically(file, text);
    if (existing && (text === undefined || existing !== file))
      await aboutFile(existing, () => rm(existing));
  }
}

async function findSharedFiles(
  files: readonly string[],
  updates: readonly Update[],
): Promise<Set<string>> {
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
  return new Set(shared.flat());
}
