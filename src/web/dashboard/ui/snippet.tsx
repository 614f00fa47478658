import { Check, Copy } from 'lucide-react';
import { type ReactNode, useRef, useState } from 'react';

export function Snippet({ label, text }: { label: string; text: string }): ReactNode {
  const [copied, setCopied] = useState<string>();
  const code = useRef<HTMLPreElement>(null);
  const verb = copied === text ? 'Copied' : 'Copy';
  async function copy(): Promise<void> {
    try {
      await navigator.clipboard.writeText(text);
      setCopied(text);
    } catch {
      // There is no clipboard outside HTTPS; selecting the text is the next best thing.
      getSelection()?.selectAllChildren(code.current as Node);
    }
  }
  return (
    <section className="panel snippet">
      <header>
        <h2>{label}</h2>
        <button type="button" aria-label={`${verb}: ${label}`} onClick={copy}>
          {copied === text ? <Check /> : <Copy />} {verb}
        </button>
      </header>
      <pre ref={code}>{text}</pre>
    </section>
  );
}
