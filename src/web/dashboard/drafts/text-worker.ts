// Reads and rewrites the text of drafts. A large one takes too long for the page's own thread.

import { applyValueEdit, directedPlaces, type ValueEdit } from '../../../core/model/value-edits.js';
import { requireObject } from '../../../json/errors.js';
import { parseJson } from '../../../json/parse-json.js';
import { editSource, readSource } from '../../../json/source/edit.js';
import { notesIn } from '../../../json/source/notes.js';
import { guessSource, isWorthKeeping } from '../../../json/source/source.js';
import { messageOf } from '../../../support/text.js';

export interface Outline {
  /** By JSON Pointer, as are the others. */
  readonly notes: ReadonlyMap<string, string>;
  readonly dropped: readonly string[];
  readonly composed: readonly string[];
}

/** With its values as JSON text, since only plain data can be sent here. */
export type SentEdit = Omit<ValueEdit, 'value' | 'before'> & { value?: string; before?: string };

const JOBS = {
  edit(text: string, edits: readonly SentEdit[]): string {
    const parse = (json: string | undefined) => (json === undefined ? undefined : parseJson(json));
    return editSource(guessSource(text), (content) =>
      edits.reduce(
        (edited, edit) =>
          applyValueEdit(edited, { ...edit, value: parse(edit.value), before: parse(edit.before) }),
        content,
      ),
    ).text;
  },

  rewrite(text: string, json: string): string {
    return editSource(guessSource(text), requireObject(parseJson(json))).text;
  },

  outline(text: string): Outline {
    const source = guessSource(text);
    if (!isWorthKeeping(source) && !text.includes('"@'))
      return { notes: new Map(), dropped: [], composed: [] };
    const { old, root } = readSource(source);
    return { notes: root ? notesIn(source, root) : new Map(), ...directedPlaces(old) };
  },
};

export type Jobs = typeof JOBS;

addEventListener(
  'message',
  ({ data: [job, text, edits] }: MessageEvent<[keyof Jobs, string, SentEdit[] & string]>) => {
    try {
      postMessage({ result: JOBS[job](text, edits) });
    } catch (error) {
      postMessage({ problem: messageOf(error) });
    }
  },
);
