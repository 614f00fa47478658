import { constants, mkdir, open, stat } from 'node:fs/promises';
import { dirname } from 'node:path';
import { replaceFile } from '../../support/replace-file.js';
import { aboutFile } from '../files.js';
import { CliError } from '../terminal.js';
import { warnOnce } from './warn-once.js';

const PRIVATE = 0o600;

/** Writes the file that `watch` keeps, so that it survives a power cut. One that is there keeps its mode. */
export async function writeOutFile(
  file: string,
  text: string,
  { inPlace, hasSecrets }: { readonly inPlace?: boolean; readonly hasSecrets?: boolean },
): Promise<void> {
  const old = await stat(file).catch(() => undefined);
  // Windows has no such bits, and says that all may read any file.
  if (hasSecrets && old && old.mode & constants.S_IROTH && process.platform !== 'win32')
    warnOnce(`${file} is given secrets, and every user may read it; "chmod o-r" on it will last`);
  const mode = hasSecrets && !old ? PRIVATE : undefined;
  return aboutFile(file, () => (inPlace ? overwrite : replace)(file, text, mode));
}

async function replace(file: string, text: string, mode?: number): Promise<void> {
  const onOwnerLost = () =>
    warnOnce(`${file}: this user may not keep its owner and group; --in-place would keep them`);
  await replaceFile(file, text, { mode, durable: true, onOwnerLost }).catch(
    (error: NodeJS.ErrnoException) => {
      if (error.code !== 'EBUSY') throw error;
      throw new CliError(`${file} cannot be replaced, as it is mounted or in use; add --in-place`);
    },
  );
}

/** It cuts the file to length last, so that a reader never finds it empty. */
async function overwrite(file: string, text: string, mode?: number): Promise<void> {
  await mkdir(dirname(file), { recursive: true });
  const handle = await open(file, constants.O_WRONLY | constants.O_CREAT, mode);
  try {
    await handle.writeFile(text);
    await handle.truncate(Buffer.byteLength(text));
    await handle.sync();
  } finally {
    await handle.close();
  }
}
