import { ChevronRight } from 'lucide-react';
import { type ReactNode, useEffect, useRef } from 'react';
import { SearchBox } from '../ui/search-box.js';
import { Loading } from '../ui/states.js';
import type { Row } from './rows.js';
import type { RowsInView } from './use-rows.js';
import '../styles/values.css';

const DEEPEST_INDENT = 6;

interface KeyTableProps {
  readonly label: string;
  readonly className: string;
  readonly view: RowsInView;
  /** Beside the filter. */
  readonly tools: ReactNode;
  /** Between those and the rows. */
  readonly bar?: ReactNode;
  readonly headings: ReactNode;
  readonly whenEmpty: ReactNode;
  readonly children: ReactNode;
}

/** What the table of values and the comparison share: a filter, and rows that come as one scrolls. */
export function KeyTable({
  label,
  className,
  view,
  tools,
  bar,
  headings,
  whenEmpty,
  children,
}: KeyTableProps): ReactNode {
  return (
    <section className={`panel keys ${className}`} aria-label={label}>
      <header>
        <SearchBox
          key={view.field.key}
          label="Filter keys and values"
          start={view.field.text}
          onChange={view.setText}
        />
        {tools}
      </header>
      {bar}
      {!view.rows && <Loading />}
      {view.rows?.length === 0 && whenEmpty}
      {view.rows && view.rows.length > 0 && (
        // biome-ignore lint/a11y/noNoninteractiveTabindex: it scrolls sideways, and a reader's has no control in it
        <div className="sideways" tabIndex={0}>
          <table>
            <thead>
              <tr>{headings}</tr>
            </thead>
            <tbody onFocus={({ target }) => view.pin(target.closest('tr')?.dataset.pointer ?? '')}>
              {children}
            </tbody>
          </table>
        </div>
      )}
      {view.hasMore && <MoreRows key={view.rows?.length} onWanted={view.showMore} />}
    </section>
  );
}

function MoreRows({ onWanted }: { onWanted: () => void }): ReactNode {
  const footer = useRef<HTMLElement>(null);
  useEffect(() => {
    const observer = new IntersectionObserver(([entry]) => entry?.isIntersecting && onWanted());
    observer.observe(footer.current as HTMLElement);
    return () => observer.disconnect();
  }, [onWanted]);
  return (
    <footer ref={footer}>
      <button type="button" onClick={onWanted}>
        Show more keys
      </button>
    </footer>
  );
}

interface KeyCellProps {
  readonly row: Row;
  readonly description: string | undefined;
  readonly setOpen: RowsInView['setOpen'];
  /** In front of the key. */
  readonly children?: ReactNode;
}

export function KeyCell({
  row: { path, pointer, isGroup, isOpen },
  description,
  setOpen,
  children,
}: KeyCellProps): ReactNode {
  const key = path.at(-1) || '""';
  return (
    <th scope="row" className={`key depth-${Math.min(path.length - 1, DEEPEST_INDENT)}`}>
      {isGroup ? (
        <button type="button" aria-expanded={isOpen} onClick={() => setOpen([pointer], !isOpen)}>
          <ChevronRight /> <span className="id">{key}</span>
        </button>
      ) : (
        <span className="id">
          {children}
          {key}
        </span>
      )}
      {description && <small>{description}</small>}
    </th>
  );
}

export function Check({
  label,
  isOn,
  onChange,
}: {
  label: string;
  isOn: boolean;
  onChange: (isOn: boolean) => void;
}): ReactNode {
  return (
    <label className="check">
      <input type="checkbox" checked={isOn} onChange={() => onChange(!isOn)} /> {label}
    </label>
  );
}
