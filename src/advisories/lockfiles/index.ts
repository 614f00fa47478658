import { decodeText } from '../../json/decode.js';
import { JsonError, mergeConflict } from '../../json/errors.js';
import { placeAt } from '../../json/place.js';
import { quote } from '../../support/text.js';
import { Inventory } from './inventory.js';
import { checkBytes, checkItems, MAX_LOCKFILE_BYTES } from './limits.js';
import { type Ecosystem, type Lockfile, LockfileError } from './lockfile.js';

export { type Ecosystem, type Lockfile, LockfileError, MAX_LOCKFILE_BYTES };

type Reader = (text: string, inventory: Inventory, workspaces: ReadonlySet<string>) => void;

type Format = { readonly ecosystem: Ecosystem } & (
  | { readonly load: () => Promise<Reader> }
  | { readonly refusal: string }
);

const FORMATS = new Map<string, Format>(
  Object.entries({
    'package-lock.json': {
      ecosystem: 'npm',
      load: async () => (await import('./npm.js')).readPackageLock,
    },
    'npm-shrinkwrap.json': {
      ecosystem: 'npm',
      load: async () => (await import('./npm.js')).readShrinkwrap,
    },
    'pnpm-lock.yaml': { ecosystem: 'pnpm', load: async () => (await import('./pnpm.js')).readPnpm },
    'yarn.lock': { ecosystem: 'yarn', load: async () => (await import('./yarn.js')).readYarn },
    'bun.lock': { ecosystem: 'bun', load: async () => (await import('./bun.js')).readBun },
    'shrinkwrap.yaml': {
      ecosystem: 'pnpm',
      refusal:
        'the format of pnpm 1 and 2 is not read; replace it with the pnpm-lock.yaml that a newer pnpm writes',
    },
    'bun.lockb': {
      ecosystem: 'bun',
      refusal:
        'Bun\'s binary format is not read; write bun.lock with "bun install --save-text-lockfile --frozen-lockfile --lockfile-only", then delete bun.lockb',
    },
  }),
);

export const LOCKFILE_NAMES: readonly string[] = [...FORMATS.keys()];

const CONFLICT_MARKER = /^(?:<{7}|\|{7}|={7}|>{7})/m;

/** The package manager that a file of this name belongs to, if it is a lockfile. */
export function ecosystemOf(baseName: string): Ecosystem | undefined {
  return FORMATS.get(baseName)?.ecosystem;
}

/**
 * Lists what a lockfile pins, or rejects with a `LockfileError`. The name picks the format.
 *
 * @param workspaces The names of the project's workspaces, of which Yarn 1 writes nothing.
 */
export async function readLockfile(
  baseName: string,
  bytes: Uint8Array,
  workspaces: ReadonlySet<string> = new Set(),
): Promise<Lockfile> {
  const format = FORMATS.get(baseName);
  if (format === undefined) throw unknownName();
  if ('refusal' in format) throw new LockfileError(format.refusal);
  checkBytes(bytes);
  const read = await format.load();
  const inventory = new Inventory();
  let text = '';
  try {
    text = decodeText(bytes);
    if (!/\S/.test(text)) throw new LockfileError('the file is empty');
    checkItems(text);
    read(text, inventory, workspaces);
  } catch (error) {
    if (!(error instanceof JsonError || error instanceof LockfileError)) throw error;
    // What was read before a cut showed is still worth checking.
    if (inventory.contents().packages.length === 0) throw explain(error, text);
    inventory.report(explain(error, text).message);
  }
  return { ecosystem: format.ecosystem, ...inventory.contents() };
}

/** No format can hold a conflict marker, so one is looked for only once reading has failed. */
function explain(error: Error, text: string): LockfileError {
  const marker = text.search(CONFLICT_MARKER);
  const { message } = marker === -1 ? error : mergeConflict(placeAt(text, marker));
  return new LockfileError(message);
}

function unknownName(): LockfileError {
  const names = [...FORMATS].filter(([, format]) => 'load' in format).map(([name]) => quote(name));
  return new LockfileError(`a lockfile is known by its name, which is one of ${names.join(', ')}`);
}
