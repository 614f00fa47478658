import { ArrowDown, ArrowUp, Check, type LucideIcon, Pencil, Undo2, X } from 'lucide-react';
import { type ReactNode, useRef, useState } from 'react';
import { Link } from 'react-router';
import { describeTests, describeValue } from '../../../core/conditions/words.js';
import { casesOf, type WrittenCase, writeCases } from '../../../core/conditions/written.js';
import { equal } from '../../../json/equal.js';
import type { JsonValue } from '../../../json/value.js';
import { placeIn } from '../links.js';
import type { Place } from '../values/tree.js';
import { LONGEST_SHOWN, Summary, ValueCell } from '../values/value-cell.js';
import type { CasesProps } from './add-case.js';
import { CaseDialog } from './case-dialog.js';
import { type Outcome, outcomesOf } from './outputs.js';
import { inheritedPartOf, ownPartOf, sampleOf } from './places.js';
import '../styles/conditions.css';

const LONGEST_VALUE = 120;

interface CaseListProps extends CasesProps {
  readonly path: readonly string[];
  readonly place: Place;
  readonly isWritable: boolean;
  /** Whether to mark what the reader of the table gets. */
  readonly marksWinner: boolean;
}

/** A value's cases in the order in which they are tried, and then what it falls back on. */
export function CaseList({
  path,
  place,
  isWritable,
  marksWinner,
  ...props
}: CaseListProps): ReactNode {
  const { label, schema, editedId, own, onChange } = props;
  const [editing, setEditing] = useState<{ at: number; start: WrittenCase }>();
  const list = useRef<HTMLOListElement>(null);
  const mine = casesOf(own);
  const inherited = casesOf(mine.fallback === undefined ? inheritedPartOf(place) : undefined);
  const cases = [...mine.cases, ...inherited.cases];
  const fallback = mine.fallback === undefined ? inherited.fallback : mine.fallback;
  const { condition } = place;
  // Until the preview has caught up with an edit, what it says is of other cases.
  const isCurrent = condition !== undefined && equal(own, ownPartOf(place));
  const outcomes = isCurrent ? outcomesOf(condition) : [];
  const winner = marksWinner && isCurrent ? (condition.case ?? cases.length) : undefined;
  const setCases = (changed: readonly WrittenCase[]) =>
    onChange(writeCases({ ...mine, cases: changed }));
  const keys = keysOf(cases);

  function actionsOf(each: WrittenCase, at: number): ReactNode {
    const name = `case ${at + 1} of ${label}`;
    const move = (to: number) =>
      to in mine.cases
        ? () => setCases(mine.cases.toSpliced(at, 1).toSpliced(to, 0, each))
        : undefined;
    function remove(): void {
      list.current?.closest('td')?.querySelector<HTMLElement>('.add-case')?.focus();
      setCases(mine.cases.toSpliced(at, 1));
    }
    return (
      <span className="case-actions">
        <Action Icon={Pencil} verb="Edit" name={name} act={() => setEditing({ at, start: each })} />
        {mine.cases.length > 1 && (
          <>
            <Action Icon={ArrowUp} verb="Move up" name={name} act={move(at - 1)} />
            <Action Icon={ArrowDown} verb="Move down" name={name} act={move(at + 1)} />
          </>
        )}
        <Action Icon={X} verb="Remove" name={name} act={remove} />
      </span>
    );
  }

  const remarks = (at: number) => (
    <Remarks outcome={outcomes[at]} editedId={editedId} path={path} wins={at === winner} />
  );
  // Inherited cases are written out with it, since a fallback of its own would hide them.
  const setFallback = (value: JsonValue) => onChange(writeCases({ cases, fallback: value }));
  return (
    <>
      <ol ref={list} className="cases" aria-label={`Cases of ${label}`}>
        {cases.map((each, at) => (
          <li key={keys[at]} className={at === winner ? 'wins' : undefined}>
            <span className="grows">
              <strong>
                <Summary value={each.value} most={LONGEST_VALUE} />
              </strong>{' '}
              if {describeTests(each.tests)} {remarks(at)}
            </span>
            {isWritable && at < mine.cases.length && actionsOf(each, at)}
          </li>
        ))}
        <li className={winner === cases.length ? 'otherwise wins' : 'otherwise'}>
          <span>Otherwise</span>{' '}
          <ValueCell
            label={`${label}, otherwise`}
            schema={schema}
            isWritable={isWritable && !place.borrowed?.length}
            value={fallback}
            filled={condition?.else?.value}
            like={sampleOf(place.written)}
            onChange={setFallback}
          />{' '}
          {remarks(cases.length)}
          {isWritable && mine.fallback !== undefined && place.isInherited && (
            <span className="case-actions">
              <Action
                Icon={Undo2}
                verb="Fall back on what is inherited"
                name={`for ${label}`}
                act={() => onChange(writeCases({ ...mine, fallback: undefined }))}
              />
            </span>
          )}
        </li>
      </ol>
      {editing && (
        <CaseDialog
          title={`Case ${editing.at + 1} of ${label}`}
          editedId={editedId}
          schema={schema}
          start={editing.start}
          onDone={(made) => setCases(mine.cases.with(editing.at, made))}
          onClose={() => setEditing(undefined)}
        />
      )}
    </>
  );
}

/** They follow a case as it moves, so that its buttons keep the focus. */
function keysOf(cases: readonly WrittenCase[]): string[] {
  const texts = cases.map(({ tests }) => describeValue(tests));
  return texts.map((text, at) => text + texts.slice(0, at).filter((each) => each === text).length);
}

interface RemarksProps {
  readonly outcome: Outcome | undefined;
  readonly editedId: string;
  readonly path: readonly string[];
  readonly wins: boolean;
}

function Remarks({ outcome, editedId, path, wins }: RemarksProps): ReactNode {
  const { source = editedId, template, value } = outcome ?? {};
  return (
    <>
      {template !== undefined && (
        <small className="gives">
          gives <Summary value={value} most={LONGEST_SHOWN} />{' '}
        </small>
      )}
      {source !== editedId && (
        <small>
          from{' '}
          {source === null ? (
            'a hidden document'
          ) : (
            <Link to={placeIn(source, path)}>{source}</Link>
          )}{' '}
        </small>
      )}
      {wins && (
        <span className="badge info">
          <Check /> applies
        </span>
      )}
    </>
  );
}

interface ActionProps {
  readonly Icon: LucideIcon;
  readonly verb: string;
  readonly name: string;
  readonly act: (() => void) | undefined;
}

/** With nothing to do it can still have the focus, as it does once its case has moved to the end. */
function Action({ Icon, verb, name, act }: ActionProps): ReactNode {
  return (
    <button
      type="button"
      className="icon"
      aria-label={`${verb} ${name}`}
      aria-disabled={!act}
      title={verb}
      onClick={act}
    >
      <Icon />
    </button>
  );
}
