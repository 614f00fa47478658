import { Undo2 } from 'lucide-react';
import type { ReactNode } from 'react';
import type { SchemaView } from '../../../core/insight/schema-view.js';
import { isOverlayId } from '../../../core/model/changes.js';
import type { Breach } from './field-problem.js';
import { KeyCell } from './key-table.js';
import { PlaceCell } from './place-cell.js';
import { differ, type Row } from './rows.js';
import { placeholderAbove, type Tree } from './tree.js';
import { schemaAt } from './use-guide.js';
import type { RowsInView } from './use-rows.js';
import { editOf, type ValueEdits } from './use-value-edits.js';

export interface Column {
  readonly name: string;
  readonly editedId: string;
  readonly isWritable: boolean;
  readonly schema: SchemaView;
  readonly breach: Breach | undefined;
}

interface ComparisonRowProps {
  readonly row: Row;
  readonly columns: readonly Column[];
  readonly edits: ValueEdits;
  readonly description: string | undefined;
  readonly setOpen: RowsInView['setOpen'];
  readonly reveal: RowsInView['reveal'];
  readonly isPicked: boolean;
  readonly onPick?: (pointer: string, isPicked: boolean) => void;
}

export function ComparisonRow({
  row,
  columns,
  edits,
  description,
  setOpen,
  reveal,
  isPicked,
  onPick,
}: ComparisonRowProps): ReactNode {
  const { path, pointer, places, isGroup } = row;
  const dotted = path.join('.');
  return (
    <tr data-pointer={pointer} className={isGroup ? 'group' : undefined}>
      <KeyCell row={row} description={description} setOpen={setOpen}>
        {onPick && !isGroup && differ(places) && (
          <input
            type="checkbox"
            aria-label={`Pick ${dotted}`}
            checked={isPicked}
            onChange={() => onPick(pointer, !isPicked)}
          />
        )}
      </KeyCell>
      {columns.map(({ name, editedId, isWritable, schema, breach }, at) => {
        const place = places[at];
        const tree = row.trees[at] as Tree;
        const label = `${dotted} in ${name}`;
        const differs = !isGroup && differ([places[0], place]);
        const isOneValue = (!isGroup || place?.uses) && !placeholderAbove(tree, path);
        return (
          <td key={name} data-environment={name} className={differs ? 'differs' : undefined}>
            <div>
              <PlaceCell
                row={row}
                column={at}
                label={label}
                schema={schemaAt(schema, path)}
                description={description}
                isWritable={isWritable}
                edits={edits}
                breach={breach}
                reveal={reveal}
              >
                {differs && (
                  <span className="sign" role="img" aria-label={`Differs from ${columns[0]?.name}`}>
                    ≠
                  </span>
                )}
                {isWritable &&
                  isOneValue &&
                  (place ? place.isOwn : differs) &&
                  isOverlayId(editedId) && (
                    <button
                      type="button"
                      className="icon"
                      title="Back to inherited"
                      aria-label={`Back to inherited: ${label}`}
                      onClick={() =>
                        edits.apply(editedId, [editOf('inherit', path, place)], tree.shown)
                      }
                    >
                      <Undo2 />
                    </button>
                  )}
              </PlaceCell>
            </div>
          </td>
        );
      })}
    </tr>
  );
}
