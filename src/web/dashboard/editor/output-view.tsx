import { Compartment, type Extension } from '@codemirror/state';
import { EditorView, GutterMarker, gutter } from '@codemirror/view';
import { type ReactNode, useEffect, useRef } from 'react';
import { listSome } from '../../../support/text.js';
import type { Run } from '../../../wire/insight.js';
import { jsonView, replaceText } from '../code/setup.js';
import type { Listing } from './listing.js';

const INHERITED_TONES = 5;
const origins = new Compartment();

export function nameOf(source: Run['source']): string {
  return source ?? 'hidden';
}

/** The class that colours a source. A document's own values always have the first colour. */
export function toneOf(source: Run['source'], id: string, { sources }: Listing): string {
  if (source === id) return 'tone-own';
  return `tone-${sources.filter((each) => each !== id).indexOf(source) % INHERITED_TONES}`;
}

class OriginMarker extends GutterMarker {
  constructor(
    private readonly run: Run,
    private readonly tone: string,
  ) {
    super();
  }

  override eq(other: OriginMarker): boolean {
    return other.run === this.run;
  }

  override toDOM(): Node {
    const { source, overrides } = this.run;
    const label = document.createElement('span');
    label.className = `origin ${this.tone}`;
    label.textContent = nameOf(source) + (overrides.length > 0 ? ' *' : '');
    label.title = `Set by ${nameOf(source)}`;
    if (overrides.length > 0) label.title += `, overriding ${listSome(overrides.map(nameOf))}`;
    return label;
  }
}

function originGutter(id: string, listing: Listing): Extension {
  return gutter({
    class: 'origins',
    lineMarker({ state }, { from }) {
      const run = listing.origins[state.doc.lineAt(from).number - 1];
      return run ? new OriginMarker(run, toneOf(run.source, id, listing)) : null;
    },
  });
}

/** An output, with the document that each value comes from beside it. */
export function OutputView({ id, listing }: { id: string; listing: Listing }): ReactNode {
  const host = useRef<HTMLDivElement>(null);
  const view = useRef<EditorView>(null);

  useEffect(() => {
    const extensions = [origins.of([]), jsonView('Output', true)];
    const created = new EditorView({ parent: host.current as HTMLElement, extensions });
    view.current = created;
    return () => created.destroy();
  }, []);

  useEffect(() => {
    if (!view.current) return;
    replaceText(view.current, listing.text);
    view.current.dispatch({ effects: origins.reconfigure(originGutter(id, listing)) });
  }, [id, listing]);

  return <div ref={host} className="code output" />;
}
