import { Check, Copy, Search } from 'lucide-react';
import { type ReactNode, useEffect, useRef, useState } from 'react';
import { Link } from 'react-router';
import type { PlatformDetails } from '../../../core/read.js';
import { pageOf } from '../links.js';

interface HeadingProps {
  readonly title: string;
  /** Shown instead of the title, which then names only the browser's tab. */
  readonly display?: ReactNode;
  readonly about?: ReactNode;
  readonly children?: ReactNode;
}

export function PageHeading({ title, display = title, about, children }: HeadingProps): ReactNode {
  useEffect(() => {
    document.title = `${title} · Stemma`;
  }, [title]);
  return (
    <header className="page-heading">
      <div>
        <h1>{display}</h1>
        {about && <p>{about}</p>}
      </div>
      <div className="actions">{children}</div>
    </header>
  );
}

export function IdLink({ id }: { id: string }): ReactNode {
  return (
    <Link className="id" to={pageOf(id)}>
      {id}
    </Link>
  );
}

export function VersionBadges({
  state,
}: {
  state: PlatformDetails['versions'][number];
}): ReactNode {
  return (
    <>
      {!state.published && <span className="badge">unpublished</span>}
      {state.prerelease && <span className="badge warning">pre-release</span>}
      {state.recall && <span className="badge danger">recalled: {state.recall}</span>}
    </>
  );
}

export function Time({ iso }: { iso: string }): ReactNode {
  const shown = new Date(iso).toLocaleString(undefined, {
    dateStyle: 'medium',
    timeStyle: 'short',
  });
  return (
    <time dateTime={iso} title={iso}>
      {shown}
    </time>
  );
}

export function SearchBox({
  label,
  onChange,
}: {
  label: string;
  onChange: (text: string) => void;
}): ReactNode {
  return (
    <span className="search">
      <Search />
      <input
        type="search"
        aria-label={label}
        placeholder={label}
        onChange={({ target }) => onChange(target.value.trim().toLowerCase())}
      />
    </span>
  );
}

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

const FIRST_ROWS = 100;

/** A list that draws a hundred rows at a time, however many there are. */
export function Rows<Item>({
  items,
  children,
}: {
  items: readonly Item[];
  children: (item: Item) => ReactNode;
}): ReactNode {
  const [shown, setShown] = useState(FIRST_ROWS);
  return (
    <ul className="rows">
      {items.slice(0, shown).map(children)}
      {items.length > shown && (
        <li>
          <button type="button" onClick={() => setShown(shown + FIRST_ROWS)}>
            Show more ({(items.length - shown).toLocaleString()} left)
          </button>
        </li>
      )}
    </ul>
  );
}
