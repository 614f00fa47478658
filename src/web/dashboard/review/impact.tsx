import { useQuery } from '@tanstack/react-query';
import { TriangleAlert } from 'lucide-react';
import { type ReactNode, useId } from 'react';
import type { RuleResult } from '../../../client/api.js';
import { readableImpact } from '../../../client/impact.js';
import { splitEnvironment, splitId } from '../../../core/model/names.js';
import type { Shared } from '../../../json/differences.js';
import { count, listSome } from '../../../support/text.js';
import { api, useEnvironments, usePlatforms } from '../data/queries.js';
import { Loaded } from '../ui/states.js';

const OPEN_AT_FIRST = 4;
const MOST_HUNKS = 200;
const IDS_IN_SUMMARY = 6;
const TAGS = { '-': 'del', '+': 'ins', '!': 'p' } as const;

export function ImpactView({ result }: { result: RuleResult }): ReactNode {
  const { revision, changedCount, impact = [], moved = [], stuck = [], warnings = [] } = result;
  const { data: platforms } = usePlatforms();
  const { data: environments } = useEnvironments();
  function isUnlisted(id: string): boolean {
    const [platform, version = ''] = splitId(splitEnvironment(id)[0]);
    const listed = platforms?.find(({ name }) => name === platform);
    const [, environment] = splitEnvironment(id);
    if (environment && environments?.every(({ name }) => name !== environment)) return true;
    return platforms !== undefined && !listed?.versions.includes(version);
  }
  const groups = useQuery({
    queryKey: ['impact', useId(), revision],
    staleTime: 'static',
    queryFn: () => readableImpact(api, result, isUnlisted),
  });
  return (
    <div className="impact">
      <h3>
        {changedCount === 0
          ? 'No output will change'
          : `${count(changedCount, 'output')} will change`}
        {result.reached?.length ? `, reaching ${result.reached.join(', ')}` : ''}
      </h3>
      {warnings.map(({ code, message }) => (
        <div key={`${code} ${message}`} className="notice warning">
          <TriangleAlert />
          <span>{message}</span>
        </div>
      ))}
      {stuck.length > 0 && (
        <div className="notice warning">
          <TriangleAlert />
          <span>Stuck on a recalled version, with no other to select: {listSome(stuck)}</span>
        </div>
      )}
      {moved.length > 0 && (
        <ul className="moves" aria-label="Ranges that will move">
          {moved.map(({ reference, from, to }) => (
            <li key={reference}>
              Apps that read <code>{reference}</code> move from <code>{from ?? 'nothing'}</code> to{' '}
              <code>{to ?? 'nothing'}</code>
            </li>
          ))}
        </ul>
      )}
      <Loaded query={groups}>
        {(all) =>
          all.map((group, index) => (
            <SharedChanges key={group.ids.join()} {...group} isOpen={index < OPEN_AT_FIRST} />
          ))
        }
      </Loaded>
      {changedCount > impact.length && (
        <p className="muted">and {changedCount - impact.length} more, not compared</p>
      )}
    </div>
  );
}

function SharedChanges({ ids, hunks, isOpen }: Shared & { isOpen: boolean }): ReactNode {
  const lines = [...hunks.slice(0, MOST_HUNKS).flat().entries()];
  return (
    <details className="panel" open={isOpen}>
      <summary>
        <span className="id">{listSome(ids, IDS_IN_SUMMARY)}</span>{' '}
        <span className="muted">{count(hunks.length, 'change')}</span>
      </summary>
      <div className="patch">
        {ids.length > IDS_IN_SUMMARY && <p className="muted">{ids.join(', ')}</p>}
        {lines.map(([place, { sign, text }]) => {
          const Tag = TAGS[sign];
          return <Tag key={place}>{`${sign === '-' ? '−' : sign} ${text}`}</Tag>;
        })}
        {hunks.length > MOST_HUNKS && <p>and {hunks.length - MOST_HUNKS} more</p>}
      </div>
    </details>
  );
}
