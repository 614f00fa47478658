import { randomUUID } from 'node:crypto';
import type { Stats } from 'node:fs';
import {
  chmod,
  chown,
  mkdir,
  readlink,
  realpath,
  rename,
  rm,
  stat,
  writeFile,
} from 'node:fs/promises';
import { dirname, join, resolve } from 'node:path';

export interface DraftOptions {
  /** Makes it the writer's own, with this mode. By default it keeps the owner and mode of the old file. */
  readonly mode?: number;
  /** Whether it must survive a power cut. */
  readonly durable?: boolean;
  /** Hears if this process may not give the new file the old one's owner or group. */
  readonly onOwnerLost?: () => void;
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
  { mode, durable = false, check, onOwnerLost }: DraftOptions = {},
): Promise<void> {
  const file = await followLinks(name);
  const draft = join(dirname(file), `.draft-${randomUUID()}`);
  await mkdir(dirname(file), { recursive: true });
  try {
    const old = mode === undefined ? await stat(file).catch(() => undefined) : undefined;
    const kept = mode ?? old?.mode;
    // Until it has the old file's group, that of the writer must not be able to read it.
    await writeFile(draft, text, { mode: old ? 0o600 : mode, flush: durable });
    if (old && !(await giveTo(old, draft))) onOwnerLost?.();
    // The umask, or the change of owner, may have taken some of it away.
    if (kept !== undefined) await chmod(draft, kept);
    await check?.(draft);
    await rename(draft, file);
  } catch (error) {
    await rm(draft, { force: true });
    throw error;
  }
}

/** Only root may give a file away, but anyone may give it a group that they are in. */
async function giveTo({ uid, gid }: Stats, draft: string): Promise<boolean> {
  await chown(draft, uid, gid)
    .catch(() => chown(draft, -1, gid))
    .catch(() => {});
  const now = await stat(draft);
  return now.uid === uid && now.gid === gid;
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
