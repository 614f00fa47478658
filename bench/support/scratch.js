import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

const dir = mkdtempSync(join(tmpdir(), 'stemma-bench-'));
process.on('exit', () => rmSync(dir, { recursive: true, force: true }));

/** A path in a folder that goes when the benchmark ends. */
export const scratch = (name) => join(dir, name);
