import {
  autocompletion,
  type CompletionSource,
  closeBrackets,
  closeBracketsKeymap,
} from '@codemirror/autocomplete';
import { defaultKeymap, history, historyKeymap } from '@codemirror/commands';
import { indentOnInput } from '@codemirror/language';
import { setDiagnostics } from '@codemirror/lint';
import { Transaction } from '@codemirror/state';
import { EditorView, keymap } from '@codemirror/view';
import { type ReactNode, useEffect, useEffectEvent, useLayoutEffect, useRef } from 'react';
import { guessSource } from '../../../json/source/source.js';
import { jsonView, replaceText, setFormat } from './setup.js';

/** A problem, and the stretch of text that it is about. */
export interface Mark {
  readonly from: number;
  readonly to: number;
  readonly message: string;
}

interface CodeEditorProps {
  readonly label: string;
  readonly text: string;
  readonly isReadOnly?: boolean;
  readonly mark?: Mark;
  readonly complete?: CompletionSource;
  readonly onChange: (text: string) => void;
}

/**
 * Left to itself, Chromium keeps the colour of replaced text by an inline style, which the page's
 * policy refuses with an error. So the editor makes that replacement instead.
 */
const typeOverSelection = EditorView.domEventHandlers({
  beforeinput({ inputType, data }, view) {
    const { state } = view;
    const { from, to, empty } = state.selection.main;
    if (inputType !== 'insertText' || data === null || empty || state.readOnly) return false;
    const insert = () =>
      state.update(state.replaceSelection(data), { userEvent: 'input.type', scrollIntoView: true });
    const isHandled = state
      .facet(EditorView.inputHandler)
      .some((handler) => handler(view, from, to, data, insert));
    if (!isHandled) view.dispatch(insert());
    return true;
  },
});

/** It holds text and never parsed numbers, so what is typed is what is saved. */
export function CodeEditor({
  label,
  text,
  isReadOnly = false,
  mark,
  complete,
  onChange,
}: CodeEditorProps): ReactNode {
  const host = useRef<HTMLDivElement>(null);
  const view = useRef<EditorView>(null);
  const typed = useRef<string[]>([]);
  const currentText = useEffectEvent(() => text);
  const changed = useEffectEvent(onChange);
  const suggest = useEffectEvent<CompletionSource>((context) => complete?.(context) ?? null);

  useEffect(() => {
    const created = new EditorView({
      parent: host.current as HTMLElement,
      doc: currentText(),
      extensions: [
        jsonView(label, isReadOnly, guessSource(currentText()).format),
        history(),
        typeOverSelection,
        indentOnInput(),
        closeBrackets(),
        autocompletion({ override: [(context) => suggest(context)], icons: false }),
        keymap.of([...closeBracketsKeymap, ...defaultKeymap, ...historyKeymap]),
        EditorView.updateListener.of(({ docChanged, state, transactions }) => {
          if (
            !docChanged ||
            transactions.every((each) => each.annotation(Transaction.addToHistory) === false)
          )
            return;
          const next = state.doc.toString();
          if (next !== currentText()) typed.current.push(next);
          changed(next);
        }),
      ],
    });
    view.current = created;
    return () => created.destroy();
  }, [label, isReadOnly]);

  const { format } = guessSource(text.slice(0, 1000));
  useEffect(() => {
    if (view.current) setFormat(view.current, format);
  }, [format]);

  // Text that came from the editor may be behind it by now, so only other text is put in. That is done
  // before the next key can be pressed, or what is typed would lack it.
  useLayoutEffect(() => {
    if (view.current && !typed.current.includes(text)) replaceText(view.current, text);
    typed.current = typed.current.slice(typed.current.indexOf(text) + 1);
  }, [text]);

  useEffect(() => {
    const editor = view.current;
    if (!editor) return;
    const within = (offset: number) => Math.min(offset, editor.state.doc.length);
    const diagnostics = mark
      ? [{ ...mark, from: within(mark.from), to: within(mark.to), severity: 'error' as const }]
      : [];
    editor.dispatch(setDiagnostics(editor.state, diagnostics));
  }, [mark]);

  return <div ref={host} className="code" />;
}
