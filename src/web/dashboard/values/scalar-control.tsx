import { type ReactNode, useEffect, useEffectEvent, useId, useRef, useState } from 'react';
import { SchemaView } from '../../../core/insight/schema-view.js';
import { printBriefly } from '../../../json/brief.js';
import { equal } from '../../../json/equal.js';
import {
  isScalar,
  JsonNumber,
  type JsonValue,
  type Scalar,
  type Slot,
  textOf,
} from '../../../json/value.js';
import { useSettings } from '../data/queries.js';
import { isTemplate, literally, templateProblem } from '../placeholders/text.js';
import { describeBounds, numberProblem } from './numbers.js';

export interface ControlProps<Value> {
  readonly label: string;
  readonly value: Value;
  readonly schema: SchemaView;
  readonly onChange: (value: JsonValue) => void;
}

interface ScalarProps extends ControlProps<Exclude<Scalar, null>> {
  /** What the value gives, if it has placeholders. */
  readonly filled?: JsonValue;
}

const LONGEST_LINE = 2000;
const TAKEN_AFTER_MS = 700;
const NOT_LIKE_TEXT = /^(?:-?\d+|true|false|null)$/;

export function fitsOnLine(value: Slot): value is Exclude<Scalar, null> {
  if (typeof value === 'string') return value.length <= LONGEST_LINE && !/[\r\n]/.test(value);
  return value !== undefined && value !== null && isScalar(value);
}

export function ScalarControl(props: ScalarProps): ReactNode {
  const { label, value, schema, onChange } = props;
  const hasExpressions = useSettings().data?.expressions ?? false;
  if (
    typeof value === 'boolean' &&
    (schema.choices ?? []).every((each) => typeof each === 'boolean')
  ) {
    return (
      <label className="toggle">
        <input
          type="checkbox"
          role="switch"
          aria-label={label}
          aria-checked={value}
          checked={value}
          onChange={() => onChange(!value)}
        />
        <span aria-hidden>{String(value)}</span>
      </label>
    );
  }
  if (!schema.choices || (hasExpressions && isTemplate(value)))
    return <TypedControl {...props} hasExpressions={hasExpressions} />;

  const offered = hasExpressions ? schema.choices.map(literally) : schema.choices;
  const choices = offered.some((each) => equal(each, value)) ? offered : [value, ...offered];
  return (
    <select
      aria-label={label}
      value={choices.findIndex((each) => equal(each, value))}
      onChange={({ target }) => onChange(choices[Number(target.value)] as JsonValue)}
    >
      {[...choices.entries()].map(([index, choice]) => (
        <option key={index} value={index}>
          {isScalar(choice) ? textOf(choice) : printBriefly(choice, 60)}
        </option>
      ))}
    </select>
  );
}

/** What is typed over a placeholder keeps the type that it gave, if it has a form in that type. */
function inTypeOf(filled: Slot, typed: string): JsonValue {
  const text = typed.trim();
  if (filled instanceof JsonNumber && !numberProblem(text, SchemaView.ANYTHING))
    return new JsonNumber(text);
  return typeof filled === 'boolean' && /^(?:true|false)$/.test(text) ? text === 'true' : typed;
}

/** It holds text, so a number is saved as it is spelled. That is taken on Enter, on leaving the field or the page, or after a pause. */
function TypedControl({
  label,
  value,
  schema,
  onChange,
  filled = value,
  hasExpressions,
}: ScalarProps & { hasExpressions: boolean }): ReactNode {
  const [typed, setTyped] = useState<string>();
  const [problem, setProblem] = useState<string>();
  /** As they were at the first key. Someone else's change that comes later has not been seen. */
  const begun = useRef<Pick<ScalarProps, 'value' | 'filled' | 'onChange'> & { isTaken?: boolean }>(
    undefined,
  );
  const [isLong] = useState(!fitsOnLine(value));
  const noteId = useId();
  const template = hasExpressions && isTemplate(typed) ? typed : undefined;
  const isNumber = value instanceof JsonNumber && template === undefined;
  const note =
    problem ?? (isNumber ? describeBounds(schema) : NOT_LIKE_TEXT.test(textOf(value)) && 'as text');
  const Tag = isLong ? 'textarea' : 'input';

  const found =
    isNumber && typed !== undefined
      ? numberProblem(typed.trim(), schema)
      : template && templateProblem(template);

  function take(field?: HTMLInputElement | HTMLTextAreaElement): void {
    field?.setCustomValidity(found ?? '');
    if (field || !found) setProblem(found);
    const edit = begun.current;
    if (found || !edit) return;
    if (field) begun.current = undefined;
    setTyped(undefined);
    if (typed === undefined || (!edit.isTaken && typed === textOf(edit.value))) return;
    edit.isTaken = true;
    edit.onChange(inTypeOf(isNumber ? value : edit.filled, typed));
  }

  function restore(field: HTMLInputElement | HTMLTextAreaElement): void {
    // The present `onChange`, since it must know what the field has by now.
    if (begun.current?.isTaken) onChange(begun.current.value);
    begun.current = undefined;
    setTyped(undefined);
    setProblem(undefined);
    field.setCustomValidity('');
  }

  const takeNow = useEffectEvent(() => take());
  useEffect(() => () => takeNow(), []);
  useEffect(() => {
    if (typed === undefined) return undefined;
    const timer = setTimeout(takeNow, TAKEN_AFTER_MS);
    const askFirst = (event: Event) => event.preventDefault();
    addEventListener('beforeunload', askFirst);
    return () => {
      clearTimeout(timer);
      removeEventListener('beforeunload', askFirst);
    };
  }, [typed]);

  return (
    <>
      <Tag
        className={isNumber ? 'number' : undefined}
        aria-label={label}
        aria-invalid={problem !== undefined}
        aria-describedby={note ? noteId : undefined}
        inputMode={isNumber ? 'decimal' : undefined}
        placeholder={isNumber ? undefined : 'empty text'}
        rows={isLong ? 8 : undefined}
        autoComplete="off"
        spellCheck={false}
        value={typed ?? textOf(value)}
        onChange={({ target }) => {
          begun.current ??= { value, filled, onChange };
          setTyped(target.value);
        }}
        onBlur={({ target }) => take(target)}
        onKeyDown={({ key, currentTarget, nativeEvent }) => {
          if (key === 'Enter' && !isLong && !nativeEvent.isComposing) take(currentTarget);
          if (key !== 'Escape' || !begun.current) return;
          nativeEvent.preventDefault();
          restore(currentTarget);
        }}
      />
      {note && (
        <small id={noteId} role={problem && 'alert'} className={problem && 'problem'}>
          {note}
        </small>
      )}
    </>
  );
}
