// `push --since`: what one stretch of git history changed, key by key, made on whatever the store holds now.

import type { Api } from '../../client/api.js';
import { ApiError } from '../../client/http.js';
import { mergeSettings, settingsValue } from '../../core/kinds/settings.js';
import { deleting, isOverlayId, savedBy, saving } from '../../core/model/changes.js';
import { DEFAULT_SETTINGS } from '../../core/model/settings.js';
import { mergeSources } from '../../core/warnings/merged-comments.js';
import { asWarning } from '../../core/warnings/mistakes.js';
import { printBriefly } from '../../json/brief.js';
import { equal } from '../../json/equal.js';
import { mergeThreeWays } from '../../json/merge.js';
import { parsePointer, valueAt } from '../../json/pointer.js';
import { commentsIn } from '../../json/source/comments.js';
import { editSource } from '../../json/source/edit.js';
import type { Source } from '../../json/source/source.js';
import { EMPTY_OBJECT, type JsonObject, type Slot } from '../../json/value.js';
import { Comparer } from '../../json/value-changes.js';
import { runAtOnce } from '../../support/task.js';
import { count, quote } from '../../support/text.js';
import type { Change, Warning } from '../../wire/commits.js';
import { idOfKey } from '../folder/environments.js';
import { mirror } from '../folder/mirror.js';
import { STORE_SETTINGS } from '../folder/store-settings.js';
import { blamingFiles, type Tree } from '../folder/tree.js';
import type { WriteOptions } from '../options.js';
import { printCommit } from '../output/report.js';
import { sendChanges, withSources } from '../sending.js';
import { tell } from '../terminal.js';

const MOST_NAMED = 50;

interface Options extends WriteOptions {
  readonly prune?: boolean;
  readonly comments?: boolean;
}

type Documents = ReadonlyMap<string, JsonObject>;

export async function pushSince(api: Api, now: Tree, then: Tree, options: Options): Promise<void> {
  const { revision, records } = await api.export('content');
  const stored = new Map<string, JsonObject>();
  for await (const { key, value } of mirror(records, 'content'))
    if (value) stored.set(idOfKey(key), value);
  const settings = stored.get(STORE_SETTINGS);
  const commented = await api.sourceIds();
  const old = documentsOf(then);
  const wanted = documentsOf(now);

  const saves: Change[] = [];
  const sources = new Map<string, Source>();
  const warnings: Warning[] = [];
  const notices: Warning[] = [];
  for (const [id, content] of wanted) {
    const source = now.sources.get(id) as Source;
    const hasNewComments =
      String(commentsIn(source.text)) !== String(commentsIn(then.sources.get(id)?.text ?? ''));
    if (equal(old.get(id), content) && !hasNewComments) continue;
    const merged = merge(id, old.get(id), content, stored.get(id), notices);
    if (!merged) continue;
    saves.push(saving(id, merged));
    // With no text, the server edits the one that it has, and so keeps what was written there.
    if (!hasNewComments && stored.has(id)) continue;
    const live = commented.has(id) ? await api.source(id, { at: revision }) : undefined;
    const kept = await mergeSources(id, [then.sources.get(id), source, live], (text) =>
      editSource(text, merged),
    );
    if (kept.source) sources.set(id, kept.source);
    warnings.push(...kept.warnings);
  }
  const gone = [...old.keys()].filter((id) => !wanted.has(id) && stored.has(id));
  const changes = [
    ...settingsSince(now, then, settings, notices),
    ...declarationsSince(now, then, saves),
    ...(await withSources(api, saves, sources, options)),
    ...(options.prune ? gone.map(deleting) : []),
  ];

  const { result } = await blamingFiles(now, () =>
    sendChanges(api, { changes, baseRevision: revision, merge: true, origin: 'push' }, options, {
      warnings,
      notices,
    }),
  );
  printCommit(result, options);
  const after = new Map([...stored, ...documentsOf({ changes: saves })]);
  const places = [
    ...stillDiffering(wanted, after),
    ...(options.prune ? [] : gone.map((id) => `${id}: its file is gone; --prune deletes it`)),
  ];
  if (places.length > 0)
    tell(
      `Apart from this change, the folder and the store differ in ${count(places.length, 'place')}:`,
    );
  for (const place of places.slice(0, MOST_NAMED)) tell(`  ${place}`);
  if (places.length > MOST_NAMED)
    tell(`  and ${places.length - MOST_NAMED} more; stemma push --dry-run shows all`);
}

function documentsOf({ changes }: Pick<Tree, 'changes'>): Documents {
  return new Map(changes.map(savedBy).filter((saved) => saved !== undefined));
}

/** Git's value wins a key that it changed, since that is how a value whose rollout was aborted gets corrected. */
function merge(
  id: string,
  old: Slot,
  content: JsonObject,
  stored: Slot,
  notices: Warning[],
): JsonObject | undefined {
  if (old && !stored && !isOverlayId(id)) {
    const message = `${id} is edited in git, but the store lacks it; land the proposal that adds it first, or push without --since`;
    throw new ApiError(409, 'revision_conflict', message, { id, conflicts: [id] });
  }
  const conflicts: string[] = [];
  const merged = runAtOnce(
    mergeThreeWays(old, content, stored, { conflicts, prefers: 'ours', byLeaf: true }),
  );
  for (const path of conflicts) {
    const [was, is] = [old, stored].map((side) =>
      brief(side && valueAt(side, parsePointer(path) ?? [])),
    );
    const advice = `git changes this from ${was}, but the store has ${is}, which it replaces`;
    notices.push(asWarning(id, { code: 'replaces_other_value', path, advice }));
  }
  return merged as JsonObject | undefined;
}

/** The store's settings with those that git has changed, if any. */
function settingsSince(now: Tree, then: Tree, stored: Slot, notices: Warning[]): Change[] {
  const [old, wanted] = [then, now].map(({ changes }) =>
    changes.find((change) => change.op === 'settings'),
  );
  const [was, mine] = [old, wanted].map((change) =>
    settingsValue({ ...DEFAULT_SETTINGS, ...change }),
  );
  if (!wanted || equal(was, mine)) return [];
  const conflicts: string[] = [];
  const merged = mergeSettings(was, mine, stored, { conflicts, prefers: 'ours' });
  const advice = 'git changes this, but the store has another value, which it replaces';
  for (const path of conflicts)
    notices.push(asWarning(STORE_SETTINGS, { code: 'replaces_other_value', path, advice }));
  return [{ op: 'settings', ...merged }];
}

/** The environments and platforms that git has added or changed, and the platforms that these saves need. */
function declarationsSince(now: Tree, then: Tree, saves: readonly Change[]): Change[] {
  const known = new Set(then.changes.map((change) => savedBy(change) ?? JSON.stringify(change)));
  const saved = new Set(saves.flatMap((change) => (change.op === 'put' ? change.platform : [])));
  return now.changes.flatMap((change) => {
    if (savedBy(change) || change.op === 'settings') return [];
    if (!known.has(JSON.stringify(change))) return change;
    return change.op === 'platform' && saved.has(change.platform)
      ? { ...change, versions: undefined }
      : [];
  });
}

function* stillDiffering(folder: Documents, store: Documents): Iterable<string> {
  const comparer = new Comparer();
  for (const [id, content] of folder) {
    const stored = store.get(id) ?? (isOverlayId(id) ? EMPTY_OBJECT : undefined);
    if (!stored) yield `${id}: the store lacks it`;
    for (const { path, from, to } of stored ? runAtOnce(comparer.changes(stored, content)) : [])
      yield `${id} at ${quote(path)}: ${brief(to)} in the folder, ${brief(from)} in the store`;
  }
}

function brief(value: Slot): string {
  return value === undefined ? 'nothing' : printBriefly(value, 60);
}
