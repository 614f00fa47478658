import { History, Plus, Trash2, Undo2 } from 'lucide-react';
import { memo, type ReactNode } from 'react';
import { Link } from 'react-router';
import { formatPointer } from '../../../json/pointer.js';
import type { JsonValue } from '../../../json/value.js';
import type { Outline } from '../drafts/draft-jobs.js';
import type { DraftEdit, Shown } from '../drafts/editing.js';
import { keyHistory, placeIn } from '../links.js';
import { Opener } from '../ui/opener.js';
import { type Breach, FieldProblem } from './field-problem.js';
import { KeyCell } from './key-table.js';
import { MakeSecret } from './make-secret.js';
import { OverrideButton } from './override-button.js';
import { PlaceCell } from './place-cell.js';
import type { Row } from './rows.js';
import { type Place, placeholderAbove, type Tree } from './tree.js';
import type { Guide } from './use-guide.js';
import type { RowsInView } from './use-rows.js';
import { editOf, type ValueEdits } from './use-value-edits.js';
import { NewKeyDialog } from './value-dialogs.js';

interface TableProps {
  readonly seenAs: string;
  readonly editedId: string;
  readonly isWritable: boolean;
  readonly edits: ValueEdits;
  readonly guide: Guide;
  readonly outline: Outline | undefined;
  readonly breach: Breach | undefined;
  readonly setOpen: RowsInView['setOpen'];
  readonly reveal: RowsInView['reveal'];
}

export const ValueRow = memo(function ValueRow({
  row,
  ...table
}: TableProps & { row: Row }): ReactNode {
  const { editedId, isWritable, edits, guide, outline, breach, setOpen } = table;
  const {
    path,
    pointer,
    isGroup,
    places: [place],
  } = row;
  const tree = row.trees[0] as Tree;
  const { shown } = tree;
  const name = path.join('.');
  const description = guide.descriptionOf(row);
  const apply = (op: DraftEdit['op'], value?: JsonValue) =>
    edits.apply(editedId, [editOf(op, path, place, value)], shown);
  const isReplaced = outline?.replaced.includes(pointer);
  // A group that a placeholder gives is written as one value.
  const hasOwnKeys = isGroup && !place?.uses;
  // Cases that drop what they inherit have no fallback to tell of that.
  const dropsInherited = place?.parts && outline?.dropped.includes(pointer);
  const overrides = !place || (place.isOwn && Boolean(place.isInherited || dropsInherited));

  return (
    <tr
      data-pointer={pointer}
      className={isGroup ? 'group' : (place?.isOwn ?? true) ? 'own' : undefined}
    >
      <KeyCell row={row} description={description} setOpen={setOpen} />
      <td>
        {place ? (
          <PlaceCell
            row={row}
            column={0}
            label={name}
            schema={guide.schemaAt(path)}
            description={description}
            isWritable={isWritable}
            isComposed={outline?.composed.includes(pointer)}
            edits={edits}
            breach={breach}
            reveal={table.reveal}
          >
            {isWritable && shown.hasExpressions && !placeholderAbove(tree, path) && (
              <MakeSecret tree={tree} path={path} place={place} />
            )}
          </PlaceCell>
        ) : (
          <>
            <span className="muted">removed</span>
            <FieldProblem breach={breach} pointer={pointer} />
          </>
        )}
      </td>
      <td>
        <SetBy place={place} path={path} />{' '}
        <Link
          className="key-history"
          to={keyHistory(table.seenAs, path)}
          aria-label={`History of ${name}`}
          title="Who changed this?"
        >
          <History />
        </Link>
      </td>
      {isWritable && placeholderAbove(tree, path) && <td />}
      {isWritable && !placeholderAbove(tree, path) && (
        <td className="row-actions">
          {hasOwnKeys && <AddKey path={path} place={place} shown={shown} {...table} />}
          {isReplaced && (
            <button
              type="button"
              className="icon"
              aria-label={`Take back: ${name}`}
              title="Take back my edit"
              onClick={() => apply('restore')}
            >
              <Undo2 />
            </button>
          )}
          {!hasOwnKeys && (place || !isReplaced) && (overrides || !place.isOwn) && (
            <OverrideButton
              name={name}
              editedId={editedId}
              overrides={overrides}
              borrowed={place?.borrowed}
              onToggle={() => (overrides ? apply('inherit') : apply('set', place.written))}
            />
          )}
          {place && (
            <button
              type="button"
              className="icon"
              aria-label={`Remove ${name}`}
              title="Remove"
              onClick={() => apply('remove')}
            >
              <Trash2 />
            </button>
          )}
        </td>
      )}
    </tr>
  );
});

function SetBy({ place, path }: { place: Place | undefined; path: readonly string[] }): ReactNode {
  if (!place) return <span className="badge info">here</span>;
  // Each inherited case names its own source.
  if (place.parts?.inherited !== undefined)
    return <span className="muted">{place.isOwn ? 'partly here' : 'inherited'}</span>;
  if (place.parts && !place.run) return <span className="badge info">here</span>;
  if (!place.run)
    return place.isOwn && place.isInherited && <span className="muted">partly here</span>;
  const { source, overrides } = place.run;
  if (!place.isOwn) {
    return source === null ? (
      <span className="muted">hidden from you</span>
    ) : (
      <Link className="id" to={placeIn(source, path)}>
        {source}
      </Link>
    );
  }
  return (
    <>
      <span className="badge info">here</span>{' '}
      {overrides.length > 0 && <small>over {overrides[0] ?? 'a hidden one'}</small>}
    </>
  );
}

export function AddKey({
  path,
  place,
  shown,
  editedId,
  edits,
  guide,
  setOpen,
}: TableProps & { path: readonly string[]; place: Place | undefined; shown: Shown }): ReactNode {
  function add(keys: readonly string[], value: JsonValue): void {
    edits.apply(editedId, [editOf('set', [...path, ...keys], undefined, value)], shown);
    setOpen(
      keys.map((_, at) => formatPointer([...path, ...keys.slice(0, at)])),
      true,
    );
  }
  return (
    <Opener
      aria-label={path.length > 0 ? `Add a key to ${path.join('.')}` : undefined}
      opens={(close) => (
        <NewKeyDialog
          path={path}
          parent={place}
          schema={guide.schemaAt(path)}
          onAdd={add}
          onClose={close}
        />
      )}
    >
      <Plus /> Add a key
    </Opener>
  );
}
