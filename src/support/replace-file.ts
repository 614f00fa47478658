import { randomUUID } from 'node:crypto';
import { chmod, mkdir, readlink, realpath, rename, rm, stat, writeFile } from 'node:fs/promises';
import { dirname, join, resolve } from 'node:path';

export interface DraftOptions {
  /** By default, that of the old file. */
  readonly mode?: number;
  /** Whether it must survive a power cut. */
  readonly durable?: boolean;
  /** Looks at the finished draft, and throws to keep the old file. */
  readonly check?: (draft: string) => Promise<void>;
}

/**
 * Writes a draft and renames it, so that a reader finds the old file or the new, never a part.
 * A symbolic link stays, and what it points to is replaced.
 */
export async function replaceFile(
  name: string,
  text: string | AsyncIterable<string>,
  { mode, durable = false, check }: DraftOptions = {},
): Promise<void> {
  const file = await followLinks(name);
  const draft = join(dirname(file), `.draft-${randomUUID()}`);
  await mkdir(dirname(file), { recursive: true });
  try {
    const kept = mode ?? (await stat(file).catch(() => undefined))?.mode;
    await writeFile(draft, text, { mode: kept, flush: durable });
    // The umask may have taken some of it away.
    if (kept !== undefined) await chmod(draft, kept);
    await check?.(draft);
    await rename(draft, file);
  } catch (error) {
    await rm(draft, { force: true });
    throw error;
  }
}

/** Where a name leads, even if nothing is there yet. */
export async function followLinks(name: string): Promise<string> {
  try {
    return await realpath(name);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'ENOENT') throw error;
    const target = await readlink(name).catch(() => undefined);
    return target ? followLinks(resolve(await realpath(dirname(name)), target)) : name;
  }
}
