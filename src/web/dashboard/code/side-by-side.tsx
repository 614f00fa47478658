import { MergeView } from '@codemirror/merge';
import { EditorView } from '@codemirror/view';
import { type ReactNode, useEffect, useRef } from 'react';
import { jsonView } from './setup.js';

export interface Side {
  readonly label: string;
  readonly text: string;
}

export function SideBySide({ left, right }: { left: Side; right: Side }): ReactNode {
  const host = useRef<HTMLDivElement>(null);
  useEffect(() => {
    const view = new MergeView({
      parent: host.current as HTMLElement,
      a: { doc: left.text, extensions: [jsonView(left.label, true), EditorView.lineWrapping] },
      b: { doc: right.text, extensions: [jsonView(right.label, true), EditorView.lineWrapping] },
      collapseUnchanged: { margin: 3, minSize: 6 },
      diffConfig: { scanLimit: 20_000, timeout: 150 },
    });
    return () => view.destroy();
  }, [left.label, left.text, right.label, right.text]);

  return (
    <div className="panel side-by-side">
      <header>
        <span>{left.label}</span>
        <span>{right.label}</span>
      </header>
      <div ref={host} className="code" />
    </div>
  );
}
