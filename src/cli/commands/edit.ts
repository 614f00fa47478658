import { spawnSync } from 'node:child_process';
import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Api } from '../../client/api.js';
import { unlessMissing } from '../../client/http.js';
import { hasCases } from '../../core/conditions/written.js';
import { findDotted } from '../../core/insight/flags.js';
import { checkSavable, isOverlayId, saving } from '../../core/model/changes.js';
import { splitEnvironment, versionOf } from '../../core/model/names.js';
import { equal } from '../../json/equal.js';
import { requireObject } from '../../json/errors.js';
import { MAX_NESTING } from '../../json/limits.js';
import { parseJson } from '../../json/parse-json.js';
import { PatchError, PatchedValue } from '../../json/patch.js';
import { formatPointer, parsePointer, valueAt } from '../../json/pointer.js';
import { isWorthKeeping, plainSource, type Source } from '../../json/source/source.js';
import { EMPTY_OBJECT, type JsonValue, type Slot } from '../../json/value.js';
import { quote } from '../../support/text.js';
import type { Change } from '../../wire/commits.js';
import {
  refuseDropping,
  wantedCase,
  warnOfHiding,
  withCase,
  withFallback,
  withoutCase,
} from '../case-edits.js';
import { openDocumentFile } from '../files.js';
import type { WriteOptions } from '../options.js';
import { printCommit } from '../output/report.js';
import { apiFor, latestRevision } from '../remote.js';
import { commitOrPropose } from '../sending.js';
import { CliError, tell } from '../terminal.js';

interface SetOptions extends WriteOptions {
  readonly remove?: readonly string[];
  readonly string?: boolean;
  readonly when?: readonly string[];
  readonly else?: boolean;
  readonly dropCases?: boolean;
}

export async function set(
  id: string,
  assignments: readonly string[],
  options: SetOptions,
): Promise<void> {
  const { remove = [], when } = options;
  if (assignments.length + remove.length === 0)
    throw new CliError('give PATH=VALUE, or --remove PATH');
  const api = apiFor(options);
  const { content, revision } = await readToEdit(api, id, () => api.saved(id), {
    content: EMPTY_OBJECT,
  });
  const wanted = when && (await wantedCase(api, id, when));
  const draft = new PatchedValue(content);
  const forAll: string[] = [];
  try {
    for (const place of remove) {
      const path = pathIn(draft.root, place);
      if (!wanted) draft.remove(path);
      else
        write(
          draft,
          path,
          withoutCase(valueAt(draft.root, path), wanted, `${quote(place)} of ${id}`),
        );
    }
    for (const assignment of assignments) {
      const [place, value] = parseAssignment(assignment, options);
      const path = pathIn(draft.root, place);
      const own = valueAt(draft.root, path);
      const what = `${quote(place)} of ${id}`;
      if (wanted) write(draft, path, withCase(own, wanted, value, what));
      else if (options.else) write(draft, path, withFallback(own, value, what));
      else {
        if (!options.dropCases) await refuseDropping(api, own, value, what);
        write(draft, path, value);
      }
      if (!wanted && !hasCases(value)) forAll.push(formatPointer(path));
    }
  } catch (error) {
    if (!(error instanceof PatchError)) throw error;
    throw new CliError(`${id}: in its own document, ${error.message}`);
  }
  if (!options.dropCases) await warnOfHiding(api, id, forAll);
  await save(api, saving(id, requireObject(draft.root)), revision, options);
}

export function unset(id: string, places: readonly string[], options: SetOptions): Promise<void> {
  if (!options.when)
    throw new CliError(
      'unset removes a case, so name its tests with --when; to remove a key, use "stemma set ID --remove PATH"',
    );
  return set(id, [], { ...options, remove: places });
}

function parseAssignment(assignment: string, { string }: SetOptions): [place: string, JsonValue] {
  const [, place, text = ''] = /^([^=]+)=(.*)$/s.exec(assignment) ?? [];
  if (!place) throw new CliError(`${quote(assignment)} is not PATH=VALUE, such as api.retries=3`);
  return [place, string ? text : parseValue(text)];
}

/** It makes the objects on the way or, with no value, takes out those that only led there. */
function write(draft: PatchedValue, path: readonly string[], value: Slot): void {
  if (value === undefined) {
    draft.remove(path);
    const parent = path.slice(0, -1);
    if (parent.length > 0 && equal(valueAt(draft.root, parent), EMPTY_OBJECT))
      write(draft, parent, undefined);
    return;
  }
  for (let length = 1; length < path.length; length++) {
    const parent = path.slice(0, length);
    if ((valueAt(draft.root, parent) ?? null) === null) draft.set(parent, new Map(), false);
  }
  draft.set(path, value, false);
}

/** A dot is part of a key where the document already has such a key. */
export function pathIn(document: JsonValue, place: string): string[] {
  const path = place.startsWith('/')
    ? parsePointer(place)
    : (findDotted(document, place) ?? place.split('.'));
  if (path && path.length <= MAX_NESTING && (place.startsWith('/') || !path.includes('')))
    return path;
  throw new CliError(`${quote(place)} is not a path such as api.retries or /api/retries`);
}

function parseValue(text: string): JsonValue {
  try {
    const value = parseJson(text);
    // Text such as `1 // one` is not meant as a number with a comment.
    return isWorthKeeping({ format: 'json', text }) ? text : value;
  } catch {
    return text;
  }
}

export async function edit(id: string, options: WriteOptions): Promise<void> {
  const api = apiFor(options);
  const saved = await readToEdit<Source>(api, id, () => api.source(id), plainSource(EMPTY_OBJECT));
  const dir = await mkdtemp(join(tmpdir(), 'stemma-edit-'));
  const file = join(
    dir,
    `${id.replace(/[^\w.@-]/g, '-')}.${saved.format === 'yaml' ? 'yaml' : 'jsonc'}`,
  );
  await writeFile(file, saved.text);
  let isKept = true;
  try {
    runEditor(file);
    const { content, source } = await openDocumentFile(file);
    if (source.text === saved.text) tell('Nothing changed.');
    else await save(api, saving(id, content, source), saved.revision, options);
    isKept = source.text !== saved.text && options.dryRun === true;
  } finally {
    if (isKept) tell(`Your text is kept in ${file}`);
    else await rm(dir, { recursive: true });
  }
}

/** As git does it: the variable is a shell command, and may have arguments. */
function runEditor(file: string): void {
  const isWindows = process.platform === 'win32';
  const editor = process.env.VISUAL || process.env.EDITOR || (isWindows ? 'notepad' : 'vi');
  const { status } = isWindows
    ? spawnSync(`${editor} "${file}"`, { stdio: 'inherit', shell: true })
    : spawnSync('sh', ['-c', `${editor} "$1"`, 'sh', file], { stdio: 'inherit' });
  if (status !== 0) throw new CliError(`the editor ${quote(editor)} failed, so nothing was saved`);
}

/** An overlay that is not there yet starts blank. */
export async function readToEdit<Saved>(
  api: Api,
  id: string,
  read: () => Promise<Saved & { revision: number }>,
  blank: Saved,
): Promise<Saved & { revision: number }> {
  checkSavable(id);
  if (!isOverlayId(id)) {
    const { id: selected } = await api.output(id);
    if (![versionOf(id), versionOf(id).replace(/^v/, '')].includes(versionOf(selected)))
      throw new CliError(
        `name the version exactly; ${id} selects ${splitEnvironment(selected)[0]}`,
      );
    return read();
  }
  const revision = await latestRevision(api);
  return (await unlessMissing(read())) ?? { ...blank, revision };
}

async function save(
  api: Api,
  change: Change,
  baseRevision: number,
  options: WriteOptions,
): Promise<void> {
  const { result } = await commitOrPropose(
    api,
    { changes: [change], baseRevision, merge: true },
    options,
  );
  printCommit(result, options);
}

export async function revert(
  revision: number,
  options: WriteOptions & { merge?: boolean },
): Promise<void> {
  const api = apiFor(options);
  printCommit(
    (await commitOrPropose(api, { revert: revision, merge: options.merge }, options)).result,
    options,
  );
}
