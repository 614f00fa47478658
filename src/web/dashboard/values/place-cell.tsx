import { Fragment, type ReactNode } from 'react';
import { hasCases } from '../../../core/conditions/written.js';
import type { SchemaView } from '../../../core/insight/schema-view.js';
import { labelOf } from '../../../core/model/secrets.js';
import { equal } from '../../../json/equal.js';
import { parsePointer, valueAt } from '../../../json/pointer.js';
import { isObject, isScalar, type JsonValue, type Slot } from '../../../json/value.js';
import { count } from '../../../support/text.js';
import { AddCase } from '../conditions/add-case.js';
import { CaseList } from '../conditions/case-list.js';
import { ownEdit, ownPartOf, sampleOf } from '../conditions/places.js';
import { masksIn } from '../secrets/masks.js';
import { SecretLine } from '../secrets/secret-line.js';
import { type Breach, FieldProblem } from './field-problem.js';
import { PlaceholderButton } from './placeholder-button.js';
import type { Row } from './rows.js';
import { isCopyable, placeholderAbove, type Tree } from './tree.js';
import type { RowsInView } from './use-rows.js';
import { editOf, type ValueEdits } from './use-value-edits.js';
import { LONGEST_SHOWN, Summary, ValueCell } from './value-cell.js';

const MOST_USES_SHOWN = 20;

interface PlaceCellProps {
  readonly row: Row;
  readonly column: number;
  readonly label: string;
  readonly schema: SchemaView;
  readonly description: string | undefined;
  readonly isWritable: boolean;
  readonly isComposed?: boolean;
  readonly edits: ValueEdits;
  readonly breach: Breach | undefined;
  readonly reveal: RowsInView['reveal'];
  /** Beside the control. */
  readonly children?: ReactNode;
}

/** What one output has at a row's key. The control edits it as it is written; what that gives is below. */
export function PlaceCell({
  row: { path, pointer, places, trees, isGroup },
  column,
  edits,
  breach,
  reveal,
  children,
  ...control
}: PlaceCellProps): ReactNode {
  const { label } = control;
  const [place, tree] = [places[column], trees[column] as Tree];
  const above = placeholderAbove(tree, path);
  const isBorrowed = !isGroup && Boolean(place?.borrowed?.length);
  const isWritable = control.isWritable && !above && !isBorrowed;
  // In a text that was not filled, what looks like a mask is none.
  const secrets = place && (place.uses || above || place.condition) ? masksIn(place.value) : [];
  const written = above ? place?.value : edits.valueAt(tree.editedId, pointer, place);
  const hasControl = !isGroup || (written !== undefined && isScalar(written));
  const set = (value: JsonValue) =>
    edits.apply(
      tree.editedId,
      // While a draft is refused, the place is behind what the control has.
      [{ ...editOf('set', path, place, value), before: written }],
      tree.shown,
    );
  const isEdited = written !== place?.written;
  const own = isEdited ? written : place && ownPartOf(place);
  const cases = place &&
    !above && {
      label,
      schema: control.schema,
      editedId: tree.editedId,
      own,
      onChange: (changed: Slot) =>
        edits.apply(tree.editedId, [ownEdit(path, place, changed)], tree.shown),
    };
  const showsCases = cases && tree.shown.hasExpressions && hasCases(written);
  const given = place?.condition && trees.length === 1 ? valueAt(tree.output, path) : place?.value;
  const like = place ? undefined : places.find((each) => each && isCopyable(each))?.written;
  const links = (pointers: readonly string[]) => (
    <KeyLinks pointers={pointers} onChoose={(target) => reveal(target, pointer)} />
  );

  return (
    <>
      <div className="cell">
        {showsCases ? (
          <CaseList
            {...cases}
            path={path}
            place={place}
            isWritable={control.isWritable}
            marksWinner={trees.length === 1}
          />
        ) : hasControl ? (
          <ValueCell
            {...control}
            isWritable={isWritable}
            value={above ? given : written}
            filled={place && sampleOf(place.value)}
            like={like && sampleOf(like)}
            onChange={set}
          />
        ) : (
          <span className="muted">
            {place ? count(place.members?.size ?? 0, 'key') : 'not set'}
          </span>
        )}
        {cases &&
          control.isWritable &&
          written !== undefined &&
          !place.members &&
          (showsCases || !isObject(written)) && (
            <AddCase {...cases} like={isBorrowed ? '' : written} />
          )}
        {/* The plain value of a secret would be its mask. */}
        {isWritable && !showsCases && tree.shown.hasExpressions && secrets.length === 0 && (
          <PlaceholderButton label={label} place={place} output={tree.output} onChange={set} />
        )}
        {children}
      </div>
      {above && (
        <small className="filled">
          <span>From the placeholder of {links([above])}</span>
        </small>
      )}
      {place && hasControl && !above && !showsCases && !equal(place.written, place.value) && (
        <small className="filled">
          {!equal(written, place.written) ? (
            'Not filled yet'
          ) : isGroup ? (
            `Gives ${count(place.members?.size ?? 0, 'key')}`
          ) : (
            <span>
              Gives <Summary value={given} most={LONGEST_SHOWN} />
            </span>
          )}
          {place.uses && place.uses.length > 0 && <span> Uses {links(place.uses)}</span>}
        </small>
      )}
      {place &&
        !isGroup &&
        secrets.map((secret) => (
          <SecretLine
            key={labelOf(secret)}
            secret={secret}
            place={{
              seenAs: tree.seenAs,
              asker: tree.shown.asker,
              path,
              value: valueAt(tree.output, path),
            }}
            label={label}
            tellsOfOthers={trees.length === 1}
          />
        ))}
      {isBorrowed && control.isWritable && (
        <small className="filled">Read-only: another platform owns this secret.</small>
      )}
      {hasControl && <FieldProblem breach={breach} pointer={pointer} />}
    </>
  );
}

interface KeyLinksProps {
  readonly pointers: readonly string[];
  readonly onChoose: (pointer: string) => void;
}

function KeyLinks({ pointers, onChoose }: KeyLinksProps): ReactNode {
  const left = pointers.length - MOST_USES_SHOWN;
  return (
    <>
      {pointers.slice(0, MOST_USES_SHOWN).map((pointer, at) => {
        const name = parsePointer(pointer)?.join('.');
        return (
          <Fragment key={pointer}>
            {at > 0 && ', '}
            <button type="button" aria-label={`Go to ${name}`} onClick={() => onChoose(pointer)}>
              {name}
            </button>
          </Fragment>
        );
      })}
      {left > 0 && ` and ${left.toLocaleString()} more`}
    </>
  );
}
