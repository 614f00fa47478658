import { constants, mkdir, open } from 'node:fs/promises';
import { dirname } from 'node:path';
import { replaceFile } from '../../support/replace-file.js';
import { aboutFile } from '../files.js';
import { CliError } from '../terminal.js';
import { warnOnce } from './warn-once.js';

/** Writes the file that `watch` keeps, so that it survives a power cut. */
export function writeOutFile(
  file: string,
  text: string,
  { inPlace }: { readonly inPlace?: boolean },
): Promise<void> {
  return aboutFile(file, () => (inPlace ? overwrite : replace)(file, text));
}

async function replace(file: string, text: string): Promise<void> {
  const onOwnerLost = () =>
    warnOnce(`${file}: this user may not keep its owner and group; --in-place would keep them`);
  await replaceFile(file, text, { durable: true, onOwnerLost }).catch(
    (error: NodeJS.ErrnoException) => {
      if (error.code !== 'EBUSY') throw error;
      throw new CliError(`${file} cannot be replaced, as it is mounted or in use; add --in-place`);
    },
  );
}

/** It cuts the file to length last, so that a reader never finds it empty. */
async function overwrite(file: string, text: string): Promise<void> {
  await mkdir(dirname(file), { recursive: true });
  const handle = await open(file, constants.O_WRONLY | constants.O_CREAT);
  try {
    await handle.writeFile(text);
    await handle.truncate(Buffer.byteLength(text));
    await handle.sync();
  } finally {
    await handle.close();
  }
}
