// Every change of a draft but typing in its text. They are made one at a time.

import { ApiError } from '../../../client/http.js';
import type { ValueEdit } from '../../../core/model/value-edits.js';
import { printJson } from '../../../json/print.js';
import type { Slot } from '../../../json/value.js';
import { listSome } from '../../../support/text.js';
import type { CommitRequest } from '../../../wire/commits.js';
import type { Asker } from '../conditions/asker.js';
import { headRevision, queryClient } from '../data/queries.js';
import { changesOf } from './changes.js';
import type { SentEdit } from './draft-jobs.js';
import { readSaved, readSavedAt, type Saved, savedQuery } from './saved.js';
import { type Draft, drafts } from './store.js';
import { ask } from './texts.js';

const MOST_UNDOS = 20;

/** What a table was made of. It is the base of every edit that begins there. */
export interface Shown {
  readonly revision: number;
  readonly draft?: Draft;
  /** Whether the store reads `${{ path }}` as a placeholder. */
  readonly hasExpressions: boolean;
  readonly asker?: Asker;
  /** The proposal whose rollout that reader is in. The values are then not those of the saved documents. */
  readonly proposal?: string;
}

export type DraftEdit = Omit<ValueEdit, 'op'> & Pick<SentEdit, 'op'>;

let made: readonly { id: string; before: Draft | undefined; after: string }[] = [];
let editing: Promise<unknown> = Promise.resolve();

/** Runs `make` again if the draft was typed in meanwhile. If that gives nothing, the draft stays as it is. */
function change(
  id: string,
  make: (draft: Draft | undefined) => Promise<Draft | undefined>,
): Promise<void> {
  const done = editing.then(async () => {
    for (let draft = drafts.all.get(id); ; draft = drafts.all.get(id)) {
      const changed = await make(draft);
      if (draft !== drafts.all.get(id)) continue;
      if (changed) drafts.set(id, changed);
      return;
    }
  });
  editing = done.catch(() => {});
  return done;
}

/** Changes values in the draft of an id, and leaves the rest of its text as it is. */
export function editValues(id: string, edits: readonly DraftEdit[], shown: Shown): Promise<void> {
  const print = (value: Slot) => (value === undefined ? undefined : printJson(value));
  const sent = edits.map((edit) => ({
    ...edit,
    value: print(edit.value),
    before: print(edit.before),
  }));
  return change(id, async (before) => {
    const saved = before
      ? { text: before.from, revision: before.revision }
      : await queryClient.ensureQueryData(savedQuery(id));
    const draft = before ?? { text: saved.text, from: saved.text, revision: saved.revision };
    const edited = await ask('edit', draft, sent, await textsBehind(id, shown, saved));
    made = [...made.slice(-MOST_UNDOS), { id, before, after: edited.text }];
    return edited;
  });
}

async function textsBehind(
  id: string,
  { draft, revision }: Shown,
  saved: Saved,
): Promise<string[]> {
  if (draft) return [draft.from, draft.text];
  // A draft that is older than the table will meet others' changes when it follows them.
  if (revision >= saved.revision) return [saved.text];
  // If that cannot be read, nothing counts as seen, and so the edit takes a choice.
  return readSavedAt(id, revision).then(
    ({ text }) => [text],
    () => [],
  );
}

/** Brings into a draft what others have saved. */
export function follow(id: string, saved: Saved): Promise<void> {
  return change(id, async (draft) =>
    draft && draft.from !== saved.text ? ask('follow', draft, id, saved) : undefined,
  );
}

/** @param shown The draft whose clashes were shown. If more has been saved since, nothing is chosen. */
export function choose(id: string, shown: Draft, theirs: readonly string[]): Promise<void> {
  return change(id, async (draft) =>
    draft?.from === shown.from ? ask('choose', draft, theirs) : undefined,
  );
}

/** The commit that saves some drafts, made on one revision. It throws if one of them takes a choice first. */
export async function savingDrafts(
  ids: readonly string[],
): Promise<Required<Pick<CommitRequest, 'changes' | 'baseRevision' | 'merge'>>> {
  const read = await Promise.all(ids.map(readSaved));
  // An amendment may have no drafts. On revision 0, all else that it writes would count as changed since.
  const baseRevision =
    ids.length > 0 ? Math.max(...read.map(({ revision }) => revision)) : await headRevision();
  await editing;
  // So that a text which does not parse is refused with its id and its place.
  await changesOf(drafts.among(ids));
  const bases = new Map<string, string>();
  for (const [at, id] of ids.entries()) {
    const saved =
      read[at]?.revision === baseRevision ? read[at] : await readSavedAt(id, baseRevision);
    bases.set(id, saved.text);
    await follow(id, saved);
  }
  const open = drafts.among(ids);
  // A later save has been merged in meanwhile.
  if (open.some(({ id, from }) => from !== bases.get(id))) return savingDrafts(ids);
  const clashing = open.flatMap(({ id, clashes }) => (clashes?.length ? id : []));
  if (clashing.length > 0)
    throw new ApiError(
      409,
      'revision_conflict',
      `someone else has changed the same keys of ${listSome(clashing)}; open it, and choose`,
    );
  return { changes: await changesOf(open, true), baseRevision, merge: true };
}

/** What takes back the last edit of a value, if that is in one of these drafts and nothing has come after it. */
export function undoAmong(ids: readonly string[]): (() => void) | undefined {
  const last = made.at(-1);
  if (!last || !ids.includes(last.id) || drafts.all.get(last.id)?.text !== last.after)
    return undefined;
  return () => {
    made = made.slice(0, -1);
    drafts.set(last.id, last.before);
  };
}

export async function editsDone(): Promise<void> {
  await editing;
}
