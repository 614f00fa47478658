// Finding and reading the files to import.

import { readdir, stat } from 'node:fs/promises';
import { basename, join } from 'node:path';
import { aboutFile } from '../files.js';
import { CliError, tell } from '../terminal.js';
import { readInput } from './formats.js';
import type { Input, Tool } from './tool.js';

/** A folder stands for the files in it. */
export async function listFiles(paths: readonly string[]): Promise<string[]> {
  const isFolder = async (path: string) => (await stat(path).catch(() => undefined))?.isDirectory();
  const files: string[] = [];
  for (const path of paths) {
    if (!(await isFolder(path))) {
      files.push(path);
      continue;
    }
    for (const name of (await aboutFile(path, () => readdir(path))).sort()) {
      const inner = join(path, name);
      if (name.startsWith('.') && !name.startsWith('.env')) continue;
      if (await isFolder(inner)) tell(`warning: skipped ${inner}: name it too to have it read`);
      else files.push(inner);
    }
  }
  return [...new Set(files)];
}

export async function readInputs(tool: Tool, paths: readonly string[]): Promise<Input[]> {
  const inputs: Input[] = [];
  for (const path of paths) {
    const match = tool.files.exec(basename(path));
    const { environment, ending = '' } = match?.groups ?? {};
    const refusal = match
      ? environment && tool.refuses?.(environment)
      : `its name is not one that the importer for ${tool.name} reads; copy what you need of it into a file that is`;
    if (refusal) {
      tell(`warning: skipped ${path}: ${refusal}`);
      continue;
    }
    const twin = inputs.find((input) => basename(input.path) === basename(path));
    if (twin) throw new CliError(`${twin.path} and ${path} have one name; import one of them`);
    const file = await readInput(path);
    if (file.text.includes('${')) file.note('its placeholders stay text, for the app to fill in');
    inputs.push({ ...file, environment, ending: ending.toLowerCase() });
  }
  if (inputs.length === 0) throw new CliError('there is nothing to import');
  return inputs;
}
