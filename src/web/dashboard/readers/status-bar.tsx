import type { ReactNode } from 'react';
import type { ReaderStatus } from '../../../wire/names.js';

export const STATUS_LABELS: Readonly<Record<ReaderStatus, string>> = {
  current: 'Up to date',
  settling: 'Settling',
  behind: 'Behind',
  refusing: 'Refusing',
  gone: 'Not live',
};

export interface Share {
  /** Its colour is that of this status. */
  readonly tone: ReaderStatus;
  readonly label: string;
  readonly amount: number;
}

export function liveShares(statuses: Readonly<Record<ReaderStatus, number>>): Share[] {
  return (['current', 'settling', 'behind', 'refusing'] as const).map((tone) => ({
    tone,
    label: STATUS_LABELS[tone],
    amount: statuses[tone],
  }));
}

/** One bar, split by how many readers there are of each kind. */
export function StatusBar({
  shares,
  hasLegend = true,
}: {
  shares: readonly Share[];
  hasLegend?: boolean;
}): ReactNode {
  return (
    <>
      <div className="status-bar" aria-hidden>
        {shares.map(
          ({ tone, amount }) =>
            amount > 0 && <span key={tone} className={tone} style={{ flexGrow: amount }} />,
        )}
      </div>
      {hasLegend && (
        <ul className="status-legend">
          {shares.map(({ tone, label, amount }) => (
            <li key={tone} className={tone}>
              {label} <strong>{amount.toLocaleString()}</strong>
            </li>
          ))}
        </ul>
      )}
    </>
  );
}
