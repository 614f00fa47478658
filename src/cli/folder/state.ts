import { createHash } from 'node:crypto';
import { existsSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import type { Side } from '../../core/insight/export.js';
import { decodeText } from '../../json/decode.js';
import { parseJson } from '../../json/parse-json.js';
import { toPlain } from '../../json/plain.js';
import { printJson } from '../../json/print.js';
import type { JsonObject } from '../../json/value.js';
import { aboutFile, writeAtomically } from '../files.js';
import { CliError } from '../terminal.js';

const STATE_FILE = '.stemma.json';
const FORMAT = 1;

/** What a folder and the server last agreed on, which tells whose change a difference is. */
export interface SyncState {
  readonly side: Side;
  /** By `platform/name`, the digest of each file's value. */
  readonly digests: Map<string, string>;
}

/** Comments and layout have no part in it. */
export function digestOf(value: JsonObject): string {
  return createHash('sha256').update(printJson(value)).digest('base64url').slice(0, 22);
}

export async function readState(dir: string): Promise<SyncState | undefined> {
  const file = join(dir, STATE_FILE);
  if (!existsSync(file)) return undefined;
  const data = await aboutFile(file, async () =>
    toPlain(parseJson(decodeText(await readFile(file)))),
  );
  const { format, side, digests }: Record<string, unknown> = Object(data);
  if (format !== FORMAT || (side !== 'content' && side !== 'output') || !digests) {
    throw new CliError(`${file}: cannot be read by this Stemma; delete it and pull again`);
  }
  return { side, digests: new Map(Object.entries(digests)) };
}

export function writeState(dir: string, { side, digests }: SyncState): Promise<void> {
  const state = { format: FORMAT, side, digests: Object.fromEntries([...digests].sort()) };
  return writeAtomically(join(dir, STATE_FILE), `${JSON.stringify(state, null, 2)}\n`);
}
