import { createHash } from 'node:crypto';
import { existsSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { findPosition } from '../../core/model/position.js';
import { decodeText } from '../../json/decode.js';
import { parseJson } from '../../json/parse-json.js';
import { toPlain } from '../../json/plain.js';
import { printJson } from '../../json/print.js';
import type { JsonValue } from '../../json/value.js';
import type { Side } from '../../wire/transfer.js';
import { aboutFile, writeAtomically } from '../files.js';
import { CliError } from '../terminal.js';

const STATE_FILE = '.stemma.json';
const FORMAT = 1;

/** In place of the digest of a version that is listed, but has no document. */
export const UNPUBLISHED = 'unpublished';

/** What a folder and the server last agreed on, which tells whose change a difference is. */
export interface SyncState {
  readonly side: Side;
  /** How its outputs are printed, unless as JSON. */
  readonly printing?: string;
  /** Where and when it was last pulled or pushed. */
  readonly store: string;
  readonly revision: number;
  /** Format 1 had none, and noted the revision of a pull but not that of a push. */
  readonly position: string | undefined;
  /** By `platform/name`, the digest of each file's value, or `UNPUBLISHED`. */
  readonly digests: Map<string, string>;
  /** By the same keys, the digest of each text with comments, as a pull or a push left it. */
  readonly texts: Map<string, string>;
}

/** Comments and layout have no part in it. */
export function digestOf(value: JsonValue): string {
  return createHash('sha256').update(printJson(value)).digest('base64url').slice(0, 22);
}

export async function readState(dir: string): Promise<SyncState | undefined> {
  const file = join(dir, STATE_FILE);
  if (!existsSync(file)) return undefined;
  const data = await aboutFile(file, async () =>
    toPlain(parseJson(decodeText(await readFile(file)))),
  );
  const {
    format,
    side,
    printing,
    store,
    revision,
    position,
    digests,
    texts,
  }: Record<string, unknown> = Object(data);
  if (format !== FORMAT || (side !== 'content' && side !== 'output') || !digests) {
    throw new CliError(`${file}: cannot be read by this Stemma; delete it and pull again`);
  }
  return {
    side,
    printing: printing?.toString(),
    store: String(store),
    revision: Number(revision),
    position: findPosition(String(position)) && String(position),
    digests: new Map(Object.entries(digests)),
    texts: new Map(Object.entries(texts ?? {})),
  };
}

export function writeState(dir: string, { digests, texts, ...rest }: SyncState): Promise<void> {
  const state = {
    format: FORMAT,
    ...rest,
    digests: Object.fromEntries([...digests].sort()),
    texts: texts.size > 0 ? Object.fromEntries([...texts].sort()) : undefined,
  };
  return writeAtomically(join(dir, STATE_FILE), `${JSON.stringify(state, null, 2)}\n`);
}
