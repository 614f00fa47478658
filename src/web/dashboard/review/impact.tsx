import { useQuery } from '@tanstack/react-query';
import { TriangleAlert } from 'lucide-react';
import { Fragment, type ReactNode, useState } from 'react';
import type { RuleResult } from '../../../client/api.js';
import { parsePointer, valueAt } from '../../../json/pointer.js';
import { printJson } from '../../../json/print.js';
import { EMPTY_OBJECT, type JsonValue } from '../../../json/value.js';
import { count, listSome } from '../../../support/text.js';
import type { Impact } from '../../../wire/commits.js';
import { api } from '../data/queries.js';
import { Loaded } from '../ui/states.js';

const OPEN_AT_FIRST = 4;
const MOST_STEPS = 200;
const LONGEST_VALUE = 1000;

export function ImpactView({ result }: { result: RuleResult }): ReactNode {
  const { revision, changedCount, impact = [], moved = [], stuck = [] } = result;
  return (
    <div className="impact">
      <h3>
        {changedCount === 0
          ? 'No output will change'
          : `${count(changedCount, 'output')} will change`}
      </h3>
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
      {impact.map((each, index) => (
        <OutputChange
          key={each.id}
          impact={each}
          revision={revision}
          startsOpen={index < OPEN_AT_FIRST}
        />
      ))}
      {changedCount > impact.length && (
        <p className="muted">and {changedCount - impact.length} more</p>
      )}
    </div>
  );
}

function OutputChange({
  impact,
  revision,
  startsOpen,
}: {
  impact: Impact;
  revision: number;
  startsOpen: boolean;
}): ReactNode {
  const [isOpen, setOpen] = useState(startsOpen);
  return (
    <details
      className="panel"
      open={isOpen}
      onToggle={({ currentTarget }) => setOpen(currentTarget.open)}
    >
      <summary>
        <span className="id">{impact.id}</span>{' '}
        <span className="muted">{count(impact.patch.length, 'change')}</span>
      </summary>
      {isOpen && <Steps impact={impact} revision={revision} />}
    </details>
  );
}

function Steps({
  impact: { id, patch },
  revision,
}: {
  impact: Impact;
  revision: number;
}): ReactNode {
  const before = useQuery({
    queryKey: ['output', id, revision],
    staleTime: 'static',
    // A patch that only adds replaces nothing, and its version may not exist yet.
    queryFn: async () =>
      patch.every(({ op }) => op === 'add')
        ? EMPTY_OBJECT
        : (await api.output(id, { at: revision })).output,
  });
  return (
    <Loaded query={before}>
      {(output) => (
        <div className="patch">
          {patch.slice(0, MOST_STEPS).map((step) => (
            <Fragment key={`${step.op} ${step.path}`}>
              {step.op === 'move' && <p>~ {step.path} changes its place</p>}
              {(step.op === 'replace' || step.op === 'remove') && (
                <del>− {describe(step.path, valueAt(output, parsePointer(step.path) ?? []))}</del>
              )}
              {'value' in step && <ins>+ {describe(step.path, step.value)}</ins>}
            </Fragment>
          ))}
          {patch.length > MOST_STEPS && <p>and {patch.length - MOST_STEPS} more</p>}
        </div>
      )}
    </Loaded>
  );
}

function describe(path: string, value: JsonValue | undefined): string {
  const text = value === undefined ? '' : printJson(value);
  return `${path}: ${text.slice(0, LONGEST_VALUE)}${text.length > LONGEST_VALUE ? '…' : ''}`;
}
