import { cp, readdir } from 'node:fs/promises';
import { PACKAGE_ROOT } from '../../support/package.js';
import { aboutFile } from '../files.js';
import { CliError, tell } from '../terminal.js';

export async function init(
  folder: string,
  { expressions }: { expressions?: boolean },
): Promise<void> {
  await aboutFile(folder, async () => {
    const present = await readdir(folder).catch((error: NodeJS.ErrnoException) => {
      if (error.code === 'ENOENT') return [];
      throw error;
    });
    if (present.some((name) => !name.startsWith('.')))
      throw new CliError(`${folder} is not empty; name a folder that is empty or new`);
    const example = expressions ? 'examples-expressions' : 'examples';
    await cp(new URL(example, PACKAGE_ROOT), folder, { recursive: true, dereference: true });
  });
  tell(
    `Wrote the example to ${folder}. With a server running, load it: stemma push ${folder} --comments`,
  );
}
