// What is done to the text of a draft. Each job is a pure function, and runs in a worker.

import { casesOf, splitAtCases, writeCases } from '../../../core/conditions/written.js';
import { EXTENDS } from '../../../core/model/directives.js';
import {
  applyValueEdit,
  directedPlaces,
  restoreAt,
  saidAt,
  type ValueEdit,
} from '../../../core/model/value-edits.js';
import { mergeSources } from '../../../core/warnings/merged-comments.js';
import { equal } from '../../../json/equal.js';
import { requireObject } from '../../../json/errors.js';
import { mergeThreeWays } from '../../../json/merge.js';
import { parseJson } from '../../../json/parse-json.js';
import { formatPointer, parsePointer, valueAt } from '../../../json/pointer.js';
import { printJson } from '../../../json/print.js';
import { commentsIn } from '../../../json/source/comments.js';
import { editSource, readSource } from '../../../json/source/edit.js';
import { notesIn } from '../../../json/source/notes.js';
import { guessSource, isWorthKeeping } from '../../../json/source/source.js';
import { isObject, type JsonObject, type Slot } from '../../../json/value.js';
import { Comparer } from '../../../json/value-changes.js';
import { runAtOnce } from '../../../support/task.js';
import type { Saved } from './saved.js';
import type { Draft } from './store.js';

export interface Outline {
  /** By JSON Pointer, as are the others. */
  readonly notes: ReadonlyMap<string, string>;
  readonly dropped: readonly string[];
  readonly composed: readonly string[];
  /** Where a draft has replaced or removed something that the saved document says. */
  readonly replaced: readonly string[];
}

/** With its values as JSON text, since only plain data can be sent to a worker. */
export type SentEdit = Omit<ValueEdit, 'op' | 'value' | 'before'> & {
  /** To restore is to say what the saved document says. */
  readonly op: ValueEdit['op'] | 'restore';
  readonly value?: string;
  readonly before?: string;
};

/** As JSON. A side is missing where it has no value. */
export interface Clash {
  readonly path: string;
  readonly mine?: string;
  readonly theirs?: string;
}

const documentOf = (text: string): JsonObject => readSource(guessSource(text)).old;
const keysOf = (pointer: string) => parsePointer(pointer) ?? [];
const parse = (json: string | undefined) => (json === undefined ? undefined : parseJson(json));
const print = (value: Slot) => (value === undefined ? undefined : printJson(value));

/** If that leaves no edit, the result is the saved text to the letter. */
function withValue(draft: Draft, value: JsonObject, base: JsonObject): Draft {
  const isUndone =
    equal(value, base) && String(commentsIn(draft.text)) === String(commentsIn(draft.from));
  const text = isUndone ? draft.from : editSource(guessSource(draft.text), value).text;
  const differs = (path: string) =>
    path === '' || !equal(saidAt(value, keysOf(path)), saidAt(base, keysOf(path)));
  return { ...draft, text, clashes: [...new Set(draft.clashes)].filter(differs) };
}

/** Cases take the place of a reference to a part, so they fall back on what that gave. */
function overPart(value: Slot, own: Slot, before: Slot): Slot {
  const { cases, fallback } = casesOf(value);
  if (fallback !== undefined || cases.length === 0) return value;
  if (!isObject(own) || own.get(EXTENDS) === undefined) return value;
  const part = casesOf(before);
  return writeCases({ cases: [...cases, ...part.cases], fallback: part.fallback });
}

export const JOBS = {
  /** @param shown The texts of this document that lay behind what the person saw as they began. */
  edit(draft: Draft, edits: readonly SentEdit[], shown: readonly string[]): Draft {
    const base = documentOf(draft.from);
    const known = shown.includes(draft.from) ? [base] : shown.map(documentOf);
    const clashes = [...(draft.clashes ?? [])];
    const seen = { ...draft.seen };
    let content = draft.text === draft.from ? base : documentOf(draft.text);
    for (const { op, path, value, before, isInherited } of edits) {
      const pointer = formatPointer(path);
      const isBack =
        op === 'restore' || (value !== undefined && value !== before && value === seen[pointer]);
      const isFirst = equal(saidAt(content, path), saidAt(base, path));
      const isNews = !known.some((each) => equal(saidAt(each, path), saidAt(base, path)));
      if (isNews) clashes.push(pointer);
      if (isFirst && before !== undefined) seen[pointer] ??= before;
      if (op === 'restore' || (isBack && !isNews)) {
        content = restoreAt(content, base, path);
        delete seen[pointer];
      } else
        content = applyValueEdit(content, {
          op,
          path,
          value: isInherited
            ? parse(value)
            : overPart(parse(value), valueAt(content, path), parse(before)),
          before: parse(before),
          isInherited,
        });
    }
    return withValue({ ...draft, clashes, seen }, content, base);
  },

  /** Makes a draft's edits again on what is saved now. Where both changed a key, the draft keeps its own value. */
  async follow(
    draft: Draft,
    id: string,
    { text: from, revision, isMissing }: Saved,
  ): Promise<Draft> {
    // Merging with nothing would leave only the edited keys of a document that was deleted.
    if (isMissing) return { ...draft, from, revision, seen: {}, clashes: [''] };
    const [base, mine, theirs] = [draft.from, draft.text, from].map(documentOf) as [
      JsonObject,
      JsonObject,
      JsonObject,
    ];
    const conflicts: string[] = [];
    const value = runAtOnce(
      mergeThreeWays(base, mine, theirs, { conflicts, prefers: 'ours' }),
    ) as JsonObject;
    const texts = [guessSource(draft.from), guessSource(draft.text), guessSource(from)] as const;
    const { source, warnings } = await mergeSources(id, [...texts], (text) =>
      editSource(text, value),
    );
    const isUntouched = ([path]: [string, string]) =>
      equal(saidAt(base, keysOf(path)), saidAt(theirs, keysOf(path)));
    const merged = {
      text: source?.text ?? draft.text,
      from,
      revision,
      clashes: [...(draft.clashes ?? []).filter((path) => path !== ''), ...conflicts],
      seen: Object.fromEntries(Object.entries(draft.seen ?? {}).filter(isUntouched)),
      news: warnings[0]?.message ?? draft.news ?? '',
    };
    return withValue(merged, value, theirs);
  },

  clashes({ text, from, clashes = [] }: Draft): Clash[] {
    const [mine, theirs] = [documentOf(text), documentOf(from)];
    const at = (document: JsonObject, path: string) => print(valueAt(document, keysOf(path)));
    return clashes.map((path) => ({
      path,
      mine: at(mine, path),
      theirs: path === '' ? undefined : at(theirs, path),
    }));
  },

  /** Ends all clashes. At these paths the saved value stays, and at the others the draft's. */
  choose(draft: Draft, theirs: readonly string[]): Draft {
    if (theirs.includes('')) return { ...draft, text: draft.from };
    const base = documentOf(draft.from);
    const value = theirs.reduce(
      (content, path) => restoreAt(content, base, keysOf(path)),
      documentOf(draft.text),
    );
    return withValue({ ...draft, clashes: [] }, value, base);
  },

  rewrite(text: string, json: string): string {
    return editSource(guessSource(text), requireObject(parseJson(json))).text;
  },

  outline(text: string, from: string): Outline {
    const source = guessSource(text);
    if (text === from && !isWorthKeeping(source) && !text.includes('"@'))
      return { notes: new Map(), dropped: [], composed: [], replaced: [] };
    const { old, root } = readSource(source);
    const edits = text === from ? [] : runAtOnce(new Comparer().changes(documentOf(from), old));
    return {
      notes: root ? notesIn(source, root) : new Map(),
      ...directedPlaces(old),
      replaced: edits.flatMap(({ path, from }) => {
        const [outer, inner] = splitAtCases(keysOf(path));
        if (inner.length > 0) return formatPointer(outer);
        return from === undefined || path.includes('/@') ? [] : path;
      }),
    };
  },
};
