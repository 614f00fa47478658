import { existsSync, readdirSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

const MAIN = new URL('../../node_modules/.cache/stemma-releases/', import.meta.url);

/** The command of a release, by default that of format 1, which `npm run test:promises` builds. Says so if it is missing. */
export function released(commit = 'd458804') {
  const build = existsSync(MAIN) && readdirSync(MAIN).find((name) => name.startsWith(commit));
  if (build) return fileURLToPath(new URL(`${build}/dist/cli/main.js`, MAIN));
  console.log(`  ${commit} is not built, so it is left out; run "npm run test:promises" first.`);
  return undefined;
}
