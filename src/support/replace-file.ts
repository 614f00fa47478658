import { randomUUID } from 'node:crypto';
import { mkdir, rename, rm, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';

export interface DraftOptions {
  readonly mode?: number;
  /** Whether it must survive a power cut. */
  readonly durable?: boolean;
  /** Looks at the finished draft, and throws to keep the old file. */
  readonly check?: (draft: string) => Promise<void>;
}

/** Writes a draft and renames it, so that a reader finds the old file or the new, never a part. */
export async function replaceFile(
  file: string,
  text: string | AsyncIterable<string>,
  { mode, durable = false, check }: DraftOptions = {},
): Promise<void> {
  const draft = join(dirname(file), `.draft-${randomUUID()}`);
  await mkdir(dirname(file), { recursive: true });
  try {
    await writeFile(draft, text, { mode, flush: durable });
    await check?.(draft);
    await rename(draft, file);
  } catch (error) {
    await rm(draft, { force: true });
    throw error;
  }
}
