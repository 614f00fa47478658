import { readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { stemma } from './processes.js';
import { scratch } from './scratch.js';

/** A working copy, and the commands that sync it with a server. */
export function folderFor({ url }, files = {}, env = {}) {
  const dir = scratch(files);
  const read = (name) => readFileSync(join(dir, name), 'utf8');
  return {
    dir,
    run: (command, ...flags) => stemma([command, dir, '--url', url, ...flags], { env }),
    read,
    write: (name, text) => writeFileSync(join(dir, name), text),
    contents: () =>
      Object.fromEntries(
        readdirSync(dir, { recursive: true })
          .filter((name) => statSync(join(dir, name)).isFile())
          .map((name) => [name, read(name)]),
      ),
  };
}
