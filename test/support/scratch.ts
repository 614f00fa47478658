import { existsSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { onTestFinished } from 'vitest';

/** A folder holding these files, removed after the test. */
export function scratch(files = {}) {
  const dir = mkdtempSync(join(tmpdir(), 'stemma-test-'));
  onTestFinished(() => rmSync(dir, { recursive: true, force: true }));
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(dir, name)), { recursive: true });
    writeFileSync(join(dir, name), content);
  }
  return dir;
}

/** The path of data that is kept outside the project. Skips the test if it is not there. */
export function sharedData(context, name) {
  const path = fileURLToPath(new URL(`../../../shared/${name}`, import.meta.url));
  context.skip(!existsSync(path), `../shared/${name} is not beside this checkout`);
  return path;
}
