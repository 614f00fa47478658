import { TriangleAlert } from 'lucide-react';
import type { ReactNode } from 'react';
import type { RuleResult } from '../../../client/api.js';
import { describeMovedHeirs } from '../../../client/readable.js';
import { count, listSome } from '../../../support/text.js';
import { type ChangesProps, Differences, Edits } from './changes.js';

export function Remarks({
  result: { notices = [], warnings = [], stuck = [] },
}: {
  result: RuleResult;
}): ReactNode {
  const texts = [...notices, ...warnings].map(({ message }) => message);
  if (stuck.length > 0)
    texts.push(`Stuck on a recalled version, with no other to select: ${listSome(stuck)}`);
  return [...new Set(texts)].map((text) => (
    <div key={text} className="notice warning">
      <TriangleAlert />
      <span>{text}</span>
    </div>
  ));
}

/** A dry run: what it does to outputs and ranges, and then what it writes. */
export function ImpactView(props: ChangesProps): ReactNode {
  const { changedCount, reached = [], moved = [], movedHeirs } = props.result;
  return (
    <div className="impact">
      <h3>
        {changedCount === 0
          ? 'No output will change'
          : `${count(changedCount, 'output')} will change`}
        {reached.length > 0 && `, reaching ${reached.join(', ')}`}
      </h3>
      <Differences {...props} />
      {(moved.length > 0 || movedHeirs) && (
        <ul className="moves" aria-label="Ranges that will move">
          {moved.map(({ reference, from, to }) => (
            <li key={reference}>
              Apps that read <code>{reference}</code> move from <code>{from ?? 'nothing'}</code> to{' '}
              <code>{to ?? 'nothing'}</code>
            </li>
          ))}
          {movedHeirs && <li>{describeMovedHeirs(movedHeirs)}</li>}
        </ul>
      )}
      <Written {...props} />
    </div>
  );
}

export function Written(props: ChangesProps): ReactNode {
  const { editCount = 0 } = props.result;
  if (editCount === 0) return null;
  return (
    <>
      <h3>What is written: {count(editCount, 'edit')}</h3>
      <Edits {...props} />
    </>
  );
}
