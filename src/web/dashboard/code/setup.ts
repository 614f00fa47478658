import { json } from '@codemirror/lang-json';
import { yaml } from '@codemirror/lang-yaml';
import { bracketMatching, syntaxHighlighting } from '@codemirror/language';
import { diff } from '@codemirror/merge';
import { searchKeymap } from '@codemirror/search';
import { Compartment, EditorState, type Extension, Transaction } from '@codemirror/state';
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

/** Replaces only what differs, so that the view keeps its place. It is not the typist's doing, so Ctrl+Z leaves it. */
export function replaceText(view: EditorView, text: string): void {
  const old = view.state.doc.toString();
  if (old === text) return;
  const changes = diff(old, text, { scanLimit: 5000, timeout: 50 }).map(
    ({ fromA, toA, fromB, toB }) => ({
      from: fromA,
      to: toA,
      insert: text.slice(fromB, toB),
    }),
  );
  view.dispatch({ changes, annotations: Transaction.addToHistory.of(false) });
}
