import type { Api } from '../../client/api.js';
import { unlessMissing } from '../../client/http.js';
import { MAX_OUTPUT_BYTES } from '../../core/limits.js';
import { isOverlayId } from '../../core/model/changes.js';
import { versionOf } from '../../core/model/names.js';
import { MAX_DOCUMENT_BYTES } from '../../json/limits.js';
import { mergeThreeWays } from '../../json/merge.js';
import { formatOfFile, parseDocument } from '../../json/read.js';
import { isWorthKeeping, plainSource, type Source } from '../../json/source/source.js';
import { isObject, type JsonObject } from '../../json/value.js';
import { runAtOnce } from '../../support/task.js';
import { listSome } from '../../support/text.js';
import type { Side } from '../../wire/transfer.js';
import { type DocumentFile, openDocumentFile } from '../files.js';
import { type Continuity, wasOnServer } from './agreement.js';
import { declarationsIn, ENVIRONMENTS, fileOfDeclarations, idOfKey } from './environments.js';
import type { FileFinder } from './files.js';
import { digestOf, type SyncState, UNPUBLISHED } from './state.js';
import { digestOfSettings, STORE_SETTINGS, settingsIn } from './store-settings.js';
import { SETTINGS } from './tree.js';
import type { Update } from './updates.js';

interface Pulling {
  readonly api: Api;
  readonly finder: FileFinder;
  readonly side: Side;
  readonly state: SyncState | undefined;
  readonly continues: Continuity;
  /** Of the export. */
  readonly revision: number;
  readonly force: boolean;
  /** The ids whose saved text is to be written. */
  readonly sourced: ReadonlySet<string>;
}

/** Decides, file by file, what a pull does. It writes nothing. */
export class Reconciler {
  readonly files: string[] = [];
  readonly updates: Update[] = [];
  readonly conflicts: string[] = [];
  readonly texts = new Map<string, string>();

  constructor(private readonly pulling: Pulling) {}

  /** @param value What the server has; `theirs` is its digest. */
  async reconcile(
    key: string,
    value: JsonObject | undefined,
    theirs: string | undefined,
  ): Promise<void> {
    const { finder, side, state, force } = this.pulling;
    const existing = await finder.find(key);
    if (existing) this.files.push(existing);
    // A file that cannot be read as a document counts as edited, and so is never lost unasked.
    const file = existing
      ? await openDocumentFile(existing, MAX_OUTPUT_BYTES).catch(() => undefined)
      : undefined;
    const ours = existing && (file ? digestOfFile(key, file.content) : 'unreadable');
    const base = await this.#baseOf(key, ours, theirs);
    // An output as it was written is nobody's work, whatever store it came from.
    const isGenerated = side === 'output' && theirs && ours === state?.digests.get(key);
    const isEdited = ours !== undefined && ours !== theirs && ours !== base && !isGenerated;

    if (!isEdited || (force && (theirs ?? base))) {
      if (value) await this.#write(key, existing, file, value, ours === theirs);
      else if (existing) this.updates.push({ key, existing, text: undefined });
      return;
    }
    this.#keepNote(key);
    if (theirs === base) return;
    const paths: string[] = [];
    const was =
      side === 'content' && file && value && base
        ? await this.#valueAtLastSync(key, base)
        : undefined;
    const merged =
      was && runAtOnce(mergeThreeWays(was, file?.content, value, { conflicts: paths }));
    if (file && isObject(merged) && paths.length === 0)
      this.updates.push({
        key,
        existing,
        text: file.dress((await edited(file.source, merged)).text),
      });
    else
      this.conflicts.push(
        paths.length > 0 ? `${existing} (${listSome(paths)})` : (existing as string),
      );
  }

  async #write(
    key: string,
    existing: string | undefined,
    file: DocumentFile | undefined,
    value: JsonObject,
    isSame: boolean,
  ): Promise<void> {
    const { api, side, state, revision, sourced, force } = this.pulling;
    const noted = state?.texts.get(key);
    const isAsNoted = !file || noted === digestOf(file.source.text) || !isWorthKeeping(file.source);
    const saved =
      sourced.has(idOfKey(key)) && (isAsNoted || force)
        ? await api.source(idOfKey(key), { at: revision })
        : undefined;

    let source: Source;
    if (saved && (!existing || formatOfFile(existing) === saved.format)) source = saved;
    else if (file && isSame) source = file.source;
    else
      source = file && side === 'content' ? await edited(file.source, value) : plainSource(value);
    if (source.text !== file?.source.text)
      this.updates.push({
        key,
        existing,
        text: file?.dress(source.text) ?? source.text,
        format: source.format,
      });

    // Comments that were edited here stay unnoted, so that the next push takes them along.
    if (!isAsNoted && state && source !== saved && (noted || !state.digests.has(key)))
      this.#keepNote(key);
    else if (isWorthKeeping(source)) this.texts.set(key, digestOf(source.text));
  }

  #keepNote(key: string): void {
    const noted = this.pulling.state?.texts.get(key);
    if (noted) this.texts.set(key, noted);
  }

  /** What another store lacks, or another history of this one, nobody has deleted or changed. */
  async #baseOf(
    key: string,
    ours: string | undefined,
    theirs: string | undefined,
  ): Promise<string | undefined> {
    const { api, state, continues } = this.pulling;
    const base = continues === 'no' ? undefined : state?.digests.get(key);
    if (!state || base === UNPUBLISHED) return undefined;
    const needsProof = continues === 'unsure' && ours && ours !== theirs && base && base !== theirs;
    return needsProof && !(await wasOnServer(api, state, key)) ? undefined : base;
  }

  /** The folder keeps only its digest. */
  async #valueAtLastSync(key: string, digest: string): Promise<JsonObject | undefined> {
    const { api, state } = this.pulling;
    if (key === ENVIRONMENTS || key === STORE_SETTINGS || versionOf(key) === SETTINGS)
      return undefined;
    const id = idOfKey(key);
    const when = { at: state?.revision };
    const reading = isOverlayId(id)
      ? api.source(id, when).then(parseDocument)
      : api.document(id, when).then(({ content }) => content);
    const value = await unlessMissing(reading);
    return value && digestOf(value) === digest ? value : undefined;
  }
}

async function edited(source: Source, value: JsonObject): Promise<Source> {
  const result = (await import('../../json/source/edit.js')).editSource(source, value);
  return Buffer.byteLength(result.text) <= MAX_DOCUMENT_BYTES ? result : plainSource(value);
}

function digestOfFile(key: string, content: JsonObject): string | undefined {
  try {
    if (key === STORE_SETTINGS) return digestOfSettings(settingsIn(content));
    return digestOf(key === ENVIRONMENTS ? fileOfDeclarations(declarationsIn(content)) : content);
  } catch {
    return 'unreadable';
  }
}
