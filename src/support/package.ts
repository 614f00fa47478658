import { readFileSync } from 'node:fs';

/** The root of the installed package: as far from here in `src` as in `dist`. */
export const PACKAGE_ROOT = new URL('../../', import.meta.url);

export function packageVersion(): string {
  return JSON.parse(readFileSync(new URL('package.json', PACKAGE_ROOT), 'utf8')).version;
}
