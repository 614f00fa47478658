import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import {
  ecosystemOf,
  LockfileError,
  readLockfile,
} from '../../../src/advisories/lockfiles/index.js';

export const FIXTURES = [
  'npm-v1',
  'npm-v3',
  'pnpm-v5',
  'pnpm-v6',
  'pnpm-v9',
  'yarn-classic',
  'yarn-berry',
  'bun',
];

export function lockfileIn(folder: string) {
  const file = readdirSync(folder).find(ecosystemOf) ?? '';
  return { file, text: readFileSync(join(folder, file), 'utf8') };
}

export function fixture(name: string) {
  return lockfileIn(fileURLToPath(new URL(`fixtures/${name}`, import.meta.url)));
}

/** Sorted lists of `name@version` and of `name source`. */
export async function read(file: string, content: string | Uint8Array) {
  const { packages, skipped, errors } = await readLockfile(file, Buffer.from(content));
  if (errors.length > 0) throw new LockfileError(errors[0]);
  return {
    packages: packages.map(({ name, version }) => `${name}@${version}`).sort(),
    skipped: skipped.map(({ name, source }) => `${name} ${source}`).sort(),
  };
}

/** The message of the first error, or undefined if there is none. Any other error is thrown on. */
export async function refusal(file: string, content: string | Uint8Array) {
  try {
    await read(file, content);
    return undefined;
  } catch (error) {
    if (error instanceof LockfileError) return error.message;
    throw error;
  }
}

export const counts = (...packages: string[]) => ({ packages, skipped: [] });
export const skips = (...skipped: string[]) => ({ packages: [], skipped });
export const NOTHING = counts();
