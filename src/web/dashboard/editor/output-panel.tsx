import type { ReactNode } from 'react';
import { Link } from 'react-router';
import { pageOf } from '../links.js';
import { Loading } from '../ui/states.js';
import type { Listing } from './listing.js';
import { nameOf, OutputView, toneOf } from './output-view.js';

const MOST_IN_LEGEND = 8;

interface OutputPanelProps {
  readonly id: string;
  readonly listing: Listing | undefined;
  readonly isStale: boolean;
}

export function OutputPanel({ id, listing, isStale }: OutputPanelProps): ReactNode {
  return (
    <section className="panel">
      <header>
        <h2>Output</h2>
        {isStale && <span className="badge">last valid</span>}
        <span className="spacer" />
        <span className="muted">
          {listing?.hasCases ? 'What a reader with no context receives' : 'What apps receive'}
        </span>
      </header>
      {listing ? (
        <OutputView id={id} listing={listing} />
      ) : (
        <div className="code">{!isStale && <Loading />}</div>
      )}
      <footer className="legend">
        {listing?.sources.slice(0, MOST_IN_LEGEND).map((source) => (
          <span key={nameOf(source)} className={`origin ${toneOf(source, id, listing)}`}>
            {source === null || source === id ? (
              nameOf(source)
            ) : (
              <Link to={pageOf(source)}>{source}</Link>
            )}
          </span>
        ))}
        <span>* overrides an inherited value</span>
      </footer>
    </section>
  );
}
