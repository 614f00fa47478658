import type { ReactNode } from 'react';
import { describeAnswer, describeBounds } from '../../../core/checks.js';
import { isProvenByApproval } from '../../../core/proposals/stages.js';
import { listSome, roughly } from '../../../support/text.js';
import type { CheckEvidence } from '../../../wire/checks.js';
import type { ProposalProgress } from '../../../wire/proposals.js';
import { type Share, StatusBar } from '../readers/status-bar.js';
import { Card } from '../ui/card.js';
import { Time } from '../ui/labels.js';

export const RESULT_BADGES = { pass: 'good', fail: 'danger', unknown: 'warning' } as const;

export function EvidenceCard({ progress }: { progress: ProposalProgress }): ReactNode {
  const { state, evidence, picked = [], stages } = progress;
  if (!evidence || (state === 'aborted' && evidence.checks.length + picked.length === 0))
    return null;
  const { applied, silent, lost, refused } = evidence.readers;
  const shares: Share[] = [
    { tone: 'current', label: 'Applied', amount: applied },
    { tone: 'settling', label: 'Silent', amount: silent },
    { tone: 'behind', label: 'Lost', amount: lost },
    { tone: 'refusing', label: 'Refused', amount: refused },
  ];
  const verdict = evidence.proven ? (
    <span className="badge good">proven</span>
  ) : (
    <span className="badge">unproven</span>
  );
  return (
    <Card title="Evidence" more={stages.some(({ proof }) => proof) && verdict}>
      {state === 'aborted' && picked.length > 0 && (
        <p className="facts muted">The rollout had picked {listSome(picked)}.</p>
      )}
      {state !== 'aborted' && (
        <div className="facts">
          <span className="muted">
            Witnesses: readers that report, and have been sent the candidate
            {picked.length > 0 && `. The rollout has picked ${listSome(picked)}.`}
          </span>
          {isProvenByApproval(progress) ? (
            <strong>None could try it, so an approval stands in for them.</strong>
          ) : (
            <StatusBar shares={shares} />
          )}
        </div>
      )}
      <ul className="rows checks">
        {evidence.checks.map((check) => (
          <li key={check.id}>
            <strong className="name">{check.id}</strong>
            <span className={`badge ${RESULT_BADGES[check.result]}`}>{check.result}</span>
            <span className="grows">
              {check.error ?? (check.value !== undefined && roughly(check.value))}{' '}
              {describeBounds(check) && (
                <span className="muted">(it must be {describeBounds(check)})</span>
              )}
            </span>
            <CheckChart check={check} />
            {check.at && <Time iso={check.at} />}
          </li>
        ))}
      </ul>
    </Card>
  );
}

const WIDTH = 260;
const HEIGHT = 48;
const MARGIN = 5;

/** Its answers from left to right, over the band in which they pass. One with no value is a tick at the foot. */
function CheckChart({ check: { id, min, max, history } }: { check: CheckEvidence }): ReactNode {
  const numbers = [min, max, ...history.map(({ value }) => value)].filter(
    (each) => each !== undefined,
  );
  if (history.length === 0) return null;
  const low = Math.min(...numbers);
  const span = Math.max(...numbers) - low;
  const yOf = (value: number) =>
    span > 0 ? HEIGHT - MARGIN - ((value - low) / span) * (HEIGHT - 2 * MARGIN) : HEIGHT / 2;
  const xOf = (place: number) =>
    WIDTH -
    MARGIN -
    (history.length - 1 - place) * Math.min(12, (WIDTH - 2 * MARGIN) / history.length);
  const top = max === undefined ? 0 : yOf(max);
  const foot = min === undefined ? HEIGHT : yOf(min);
  return (
    <svg
      className="check-chart"
      viewBox={`0 0 ${WIDTH} ${HEIGHT}`}
      role="img"
      aria-label={`The last answers of ${id}: ${history.slice(-5).map(describeAnswer).join('; ')}`}
    >
      <rect y={top} width={WIDTH} height={Math.max(1, foot - top)} />
      <polyline
        points={history
          .flatMap(({ value }, place) => (value === undefined ? [] : `${xOf(place)},${yOf(value)}`))
          .join(' ')}
      />
      {history.map(({ result, value, at }, place) => (
        <circle
          key={at}
          className={result}
          cx={xOf(place)}
          cy={value === undefined ? HEIGHT - 2 : yOf(value)}
          r={2.5}
        />
      ))}
    </svg>
  );
}
