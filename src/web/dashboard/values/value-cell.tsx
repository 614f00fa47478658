import { Pencil } from 'lucide-react';
import type { ReactNode } from 'react';
import { describeValue } from '../../../core/conditions/words.js';
import { isArray, isScalar, type JsonValue, type Slot, textOf } from '../../../json/value.js';
import { Opener } from '../ui/opener.js';
import { type ControlProps, fitsOnLine, ScalarControl } from './scalar-control.js';
import { ValueDialog } from './value-dialogs.js';
import { startingValue } from './value-editor.js';

const LONGEST_SUMMARY = 70;
export const LONGEST_SHOWN = 2000;

interface ValueCellProps extends ControlProps<Slot> {
  readonly isWritable: boolean;
  readonly isComposed?: boolean;
  readonly description?: string;
  /** Where there is no value, one that the first could be like. */
  readonly like?: JsonValue;
  /** What the value gives, if it has placeholders. */
  readonly filled?: JsonValue;
}

/** The control that fits a value, or just the value for one who may only read it. */
export function ValueCell({
  isWritable,
  value,
  like,
  filled,
  ...control
}: ValueCellProps): ReactNode {
  if (!isWritable) return <Summary value={value} most={LONGEST_SHOWN} />;
  if (fitsOnLine(value))
    return (
      <span className="control">
        <ScalarControl {...control} value={value} filled={filled} />
      </span>
    );
  const start = value === undefined ? (like ?? startingValue(control.schema)) : value;
  return (
    <Opener
      className="summary"
      opens={(close) => <ValueDialog {...control} value={start} onClose={close} />}
    >
      <span className="unseen">Edit {control.label}: </span>
      <Summary value={value} most={LONGEST_SUMMARY} />
      <Pencil />
    </Opener>
  );
}

export function Summary({ value, most }: { value: Slot; most: number }): ReactNode {
  if (value === undefined) return <span className="muted">not set</span>;
  if (value === '') return <span className="muted">empty text</span>;
  if (isArray(value) && value.length === 0) return <span className="muted">empty list</span>;
  if (isArray(value) && value.every(isScalar))
    return <span className="value">{cut(value.slice(0, most).map(textOf).join(', '), most)}</span>;
  return (
    <span className="value">
      {isScalar(value) ? cut(textOf(value), most) : describeValue(value, most)}
    </span>
  );
}

function cut(text: string, most: number): string {
  return text.length > most ? `${text.slice(0, most)}…` : text;
}
