import { Undo2 } from 'lucide-react';
import type { ReactNode } from 'react';
import type { SchemaView } from '../../../core/insight/schema-view.js';
import { isOverlayId } from '../../../core/model/changes.js';
import type { JsonValue } from '../../../json/value.js';
import { count } from '../../../support/text.js';
import type { DraftEdit, Shown } from '../drafts/editing.js';
import { type Breach, FieldProblem } from './field-problem.js';
import { KeyCell } from './key-table.js';
import { differ, type Row } from './rows.js';
import { schemaAt } from './use-guide.js';
import type { RowsInView } from './use-rows.js';
import { editOf, type ValueEdits } from './use-value-edits.js';
import { ValueCell } from './value-cell.js';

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
  readonly isPicked: boolean;
  readonly onPick?: (pointer: string, isPicked: boolean) => void;
}

export function ComparisonRow({
  row,
  columns,
  edits,
  description,
  setOpen,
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
        if (isGroup)
          return (
            <td key={name} className="muted">
              {place ? count(place.members?.size ?? 0, 'key') : 'not set'}
            </td>
          );
        const label = `${dotted} in ${name}`;
        const apply = (op: DraftEdit['op'], value?: JsonValue) =>
          edits.apply(editedId, [editOf(op, path, place, value)], row.shown[at] as Shown);
        const differs = differ([places[0], place]);
        return (
          <td key={name} data-environment={name} className={differs ? 'differs' : undefined}>
            <div className="cell">
              {differs && (
                <span className="sign" role="img" aria-label={`Differs from ${columns[0]?.name}`}>
                  ≠
                </span>
              )}
              <ValueCell
                label={label}
                value={edits.valueAt(editedId, pointer, place)}
                like={places.find(Boolean)?.value}
                schema={schemaAt(schema, path)}
                description={description}
                isWritable={isWritable}
                onChange={(value) => apply('set', value)}
              />
              {isWritable && (place ? place.isOwn : differs) && isOverlayId(editedId) && (
                <button
                  type="button"
                  className="icon"
                  title="Back to inherited"
                  aria-label={`Back to inherited: ${label}`}
                  onClick={() => apply('inherit')}
                >
                  <Undo2 />
                </button>
              )}
            </div>
            <FieldProblem breach={breach} pointer={pointer} />
          </td>
        );
      })}
    </tr>
  );
}
