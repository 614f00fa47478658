import { json } from '@codemirror/lang-json';
import { yaml } from '@codemirror/lang-yaml';
import { bracketMatching, syntaxHighlighting } from '@codemirror/language';
import { searchKeymap } from '@codemirror/search';
import { Compartment, EditorState, type Extension } from '@codemirror/state';
import { EditorView, highlightSpecialChars, keymap, lineNumbers } from '@codemirror/view';
import { classHighlighter } from '@lezer/highlight';
import type { Format } from '../../../json/read.js';

const nonce = document.querySelector<HTMLMetaElement>('meta[name="style-nonce"]')?.nonce ?? '';

const language = new Compartment();
const languageOf = (format: Format) => (format === 'yaml' ? yaml() : json());

export function setFormat(view: EditorView, format: Format): void {
  view.dispatch({ effects: language.reconfigure(languageOf(format)) });
}

/** What every view of a document has. Its colours are in styles/code.css. */
export function jsonView(label: string, isReadOnly: boolean, format: Format = 'json'): Extension {
  return [
    EditorView.cspNonce.of(nonce),
    EditorView.contentAttributes.of({ 'aria-label': label, tabindex: '0' }),
    EditorState.readOnly.of(isReadOnly),
    lineNumbers(),
    highlightSpecialChars(),
    bracketMatching(),
    language.of(languageOf(format)),
    syntaxHighlighting(classHighlighter),
    keymap.of(searchKeymap),
  ];
}

/** Replaces only the part that differs, so that the view keeps its place. */
export function replaceText(view: EditorView, text: string): void {
  const old = view.state.doc.toString();
  if (old === text) return;
  const most = Math.min(old.length, text.length);
  let start = 0;
  let end = 0;
  while (start < most && old[start] === text[start]) start++;
  while (end < most - start && old.at(-1 - end) === text.at(-1 - end)) end++;
  view.dispatch({
    changes: { from: start, to: old.length - end, insert: text.slice(start, text.length - end) },
  });
}
