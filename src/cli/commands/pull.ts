import { rm } from 'node:fs/promises';
import { join } from 'node:path';
import type { Side } from '../../core/insight/export.js';
import { MAX_OUTPUT_BYTES } from '../../core/limits.js';
import { platformOf } from '../../core/model/names.js';
import { mayRead } from '../../core/model/tokens.js';
import { MAX_DOCUMENT_BYTES } from '../../json/limits.js';
import { printJson, printPretty } from '../../json/print.js';
import { formatOfFile } from '../../json/read.js';
import type { JsonObject } from '../../json/value.js';
import { count, listSome } from '../../support/text.js';
import { aboutFile, readDocumentFile, writeAtomically } from '../files.js';
import { findFile, mirror } from '../folder/mirror.js';
import { digestOf, readState, UNPUBLISHED, writeState } from '../folder/state.js';
import type { RemoteOptions } from '../options.js';
import { withProgress } from '../output/progress.js';
import { apiFor } from '../remote.js';
import { CliError, print, tell } from '../terminal.js';

interface PullOptions extends RemoteOptions {
  readonly resolved?: boolean;
  readonly force?: boolean;
}

/** A file to remove, a value to write, or both. */
interface Update {
  readonly key: string;
  readonly existing: string | undefined;
  readonly text: string | undefined;
}

/** Brings in the server's changes and keeps the folder's own. Where both changed, it stops first. */
export async function pull(dir: string, options: PullOptions): Promise<void> {
  const side: Side = options.resolved ? 'output' : 'content';
  const state = await readState(dir);
  if (state && state.side !== side) {
    throw new CliError(
      `${dir} was pulled ${options.resolved ? 'without' : 'with'} --resolved; use another folder`,
    );
  }
  const api = apiFor(options);
  const perl = new Set(
    (await api.platforms()).filter(({ scheme }) => scheme === 'perl').map(({ name }) => name),
  );
  const { caller } = await api.session();
  const { store, revision, records } = await api.export(side);
  // What another store lacks, or an older state of this one, nobody has deleted or changed.
  const agreed =
    state?.store === store && state.revision <= revision
      ? state.digests
      : new Map<string, string>();
  const digests = new Map<string, string>();
  const updates: Update[] = [];
  const conflicts: string[] = [];

  async function reconcile(key: string, value: JsonObject | undefined): Promise<void> {
    const [base, theirs] = [agreed, digests].map((each) => fileDigestIn(each, key));
    const existing = findFile(dir, key, perl.has(platformOf(key)));
    const ours = existing && (await digestOfFile(existing));
    if (ours === theirs) return;
    const isEdited = ours !== undefined && ours !== base;
    if (!isEdited || (options.force && (theirs ?? base)))
      updates.push({ key, existing, text: value && textOf(value) });
    else if (theirs !== base) conflicts.push(existing ?? key);
  }

  await withProgress(async (show) => {
    for await (const { key, value, digest } of mirror(records, side)) {
      digests.set(key, digest);
      await reconcile(key, value);
      show(`Compared ${count(digests.size, 'file')}`);
    }
    for (const [key, digest] of agreed) {
      if (digests.has(key)) continue;
      if (caller && mayRead(caller, platformOf(key))) await reconcile(key, undefined);
      else digests.set(key, digest);
    }
  });
  if (conflicts.length > 0) {
    throw new CliError(
      `pulling would overwrite your changes in ${listSome(conflicts)}; add --force to let it`,
    );
  }

  for (const update of updates) await applyUpdate(dir, update);
  await writeState(dir, { side, store, revision, digests });
  const updated = updates.filter(({ text }) => text !== undefined).map(({ key }) => key);
  const removed = updates.filter(({ text }) => text === undefined).map(({ key }) => key);
  if (options.json) return print(JSON.stringify({ revision, updated, removed }));
  for (const key of updated) print(key);
  for (const key of removed) print(`${key} (removed)`);
  tell(
    `At revision ${revision}: ${count(updated.length, 'file')} updated, ${removed.length} removed.`,
  );
}

function fileDigestIn(digests: ReadonlyMap<string, string>, key: string): string | undefined {
  const digest = digests.get(key);
  return digest === UNPUBLISHED ? undefined : digest;
}

/** A file that cannot be read as a document counts as edited, and so is never lost unasked. */
function digestOfFile(file: string): Promise<string> {
  return readDocumentFile(file, MAX_OUTPUT_BYTES).then(digestOf, () => 'unreadable');
}

function textOf(value: JsonObject): string {
  const pretty = `${printPretty(value)}\n`;
  return Buffer.byteLength(pretty) <= MAX_DOCUMENT_BYTES ? pretty : printJson(value);
}

async function applyUpdate(dir: string, { key, existing, text }: Update): Promise<void> {
  const file = existing && formatOfFile(existing) === 'json' ? existing : join(dir, `${key}.json`);
  if (text !== undefined) await writeAtomically(file, text);
  if (existing && (text === undefined || existing !== file))
    await aboutFile(existing, () => rm(existing));
}
