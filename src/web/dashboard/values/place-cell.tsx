import { Fragment, type ReactNode } from 'react';
import type { SchemaView } from '../../../core/insight/schema-view.js';
import { labelOf } from '../../../core/model/secrets.js';
import { equal } from '../../../json/equal.js';
import { parsePointer } from '../../../json/pointer.js';
import { isScalar, type JsonObject, type JsonValue } from '../../../json/value.js';
import { count } from '../../../support/text.js';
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
  const secrets = place && (place.uses || above) ? masksIn(place.value) : [];
  const written = above ? place?.value : edits.valueAt(tree.editedId, pointer, place);
  const hasControl = !isGroup || (written !== undefined && isScalar(written));
  const set = (value: JsonValue) =>
    edits.apply(
      tree.editedId,
      // While a draft is refused, the place is behind what the control has.
      [{ ...editOf('set', path, place, value), before: written }],
      tree.shown,
    );
  const links = (pointers: readonly string[]) => (
    <KeyLinks pointers={pointers} onChoose={(target) => reveal(target, pointer)} />
  );

  return (
    <>
      <div className="cell">
        {hasControl ? (
          <ValueCell
            {...control}
            isWritable={isWritable}
            value={written}
            filled={place?.value}
            like={place ? undefined : places.find((each) => each && isCopyable(each))?.written}
            onChange={set}
          />
        ) : (
          <span className="muted">
            {place ? count(place.members?.size ?? 0, 'key') : 'not set'}
          </span>
        )}
        {/* The plain value of a secret would be its mask. */}
        {isWritable && tree.shown.hasExpressions && secrets.length === 0 && (
          <PlaceholderButton
            label={label}
            place={place}
            output={tree.root.value as JsonObject}
            onChange={set}
          />
        )}
        {children}
      </div>
      {above && (
        <small className="filled">
          <span>From the placeholder of {links([above])}</span>
        </small>
      )}
      {place && hasControl && !above && !equal(place.written, place.value) && (
        <small className="filled">
          {!equal(written, place.written) ? (
            'Not filled yet'
          ) : isGroup ? (
            `Gives ${count(place.members?.size ?? 0, 'key')}`
          ) : (
            <span>
              Gives <Summary value={place.value} most={LONGEST_SHOWN} />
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
            place={{ seenAs: tree.seenAs, path, value: place.value }}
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
