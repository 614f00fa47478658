import { ArrowUp, Plus, X } from 'lucide-react';
import { type ReactNode, useRef, useState } from 'react';
import { flushSync } from 'react-dom';
import { SchemaView } from '../../../core/insight/schema-view.js';
import {
  EMPTY_OBJECT,
  isArray,
  isObject,
  isScalar,
  type JsonArray,
  JsonNumber,
  type JsonObject,
  type JsonValue,
  textOf,
  typeOf,
} from '../../../json/value.js';
import { Rows } from '../ui/rows.js';
import { numberProblem } from './numbers.js';
import { type ControlProps, ScalarControl } from './scalar-control.js';

/** By the name that JSON Schema has for each type: ours, and what a new one starts as. */
const KINDS: Readonly<Record<string, readonly [name: string, blank: JsonValue]>> = {
  string: ['Text', ''],
  number: ['Number', new JsonNumber('0')],
  boolean: ['On or off', false],
  array: ['List', []],
  object: ['Group of keys', EMPTY_OBJECT],
  null: ['Nothing (null)', null],
};

function kindOf(value: JsonValue): string {
  return typeOf(value).replace(/^an? /, '');
}

function blankOf(kind: string): JsonValue {
  return KINDS[kind]?.[1] ?? null;
}

/** The same value in another type, if it has a form there. */
function converted(value: JsonValue, kind: string): JsonValue | undefined {
  if (!isScalar(value) || value === null || value === '') return undefined;
  const text = textOf(value);
  if (kind === 'number' && !numberProblem(text.trim(), SchemaView.ANYTHING))
    return new JsonNumber(text.trim());
  if (kind === 'boolean' && /^(?:true|false)$/i.test(text)) return text.toLowerCase() === 'true';
  if (kind === 'array') return [value];
  return kind === 'string' ? text : undefined;
}

/** What a new value starts as: what the schema suggests, or else one in the shape of its neighbour. */
export function startingValue(schema: SchemaView, like?: JsonValue): JsonValue {
  const suggested = schema.keyword('default') ?? schema.choices?.[0];
  if (suggested !== undefined) return suggested;
  if (isObject(like))
    return new Map(
      Array.from(like, ([key, each]) => [key, startingValue(schema.member(key), each)]),
    );
  return blankOf(schema.types?.[0] ?? kindOf(like ?? ''));
}

export function KindSelect({
  label,
  value,
  onChange,
}: Omit<ControlProps<JsonValue>, 'schema'>): ReactNode {
  // Going back to a type brings back what it had.
  const [left] = useState(new Map<string, JsonValue>());
  const choose = (kind: string) =>
    onChange(left.set(kindOf(value), value).get(kind) ?? converted(value, kind) ?? blankOf(kind));
  return (
    <select
      className="kind"
      aria-label={label}
      value={kindOf(value)}
      onChange={({ target }) => choose(target.value)}
    >
      {Object.entries(KINDS).map(([kind, [name]]) => (
        <option key={kind} value={kind}>
          {name}
        </option>
      ))}
    </select>
  );
}

/** Controls for any value, however deep. */
export function ValueEditor(props: ControlProps<JsonValue>): ReactNode {
  const { value } = props;
  if (value === null) return null;
  return isScalar(value) ? (
    <span className="control">
      <ScalarControl key={kindOf(value)} {...props} value={value} />
    </span>
  ) : (
    <PartsEditor {...props} value={value} />
  );
}

function PartsEditor({
  label,
  value,
  schema,
  onChange,
}: ControlProps<JsonArray | JsonObject>): ReactNode {
  const parts: (readonly [string | number, JsonValue])[] = [
    ...(isArray(value) ? value.entries() : value),
  ];
  const [newKey, setNewKey] = useState('');
  const list = useRef<HTMLFieldSetElement>(null);
  const schemaOf = (key: string | number) =>
    typeof key === 'number' ? schema.item : schema.member(key);
  const change = (changed: typeof parts) =>
    onChange(
      isArray(value) ? changed.map(([, item]) => item) : new Map(changed as [string, JsonValue][]),
    );
  const canAdd = isArray(value) || (newKey !== '' && value.get(newKey) === undefined);

  function add(): void {
    const key = isArray(value) ? parts.length : newKey;
    const like = isArray(value) ? value.at(-1) : undefined;
    flushSync(() => change([...parts, [key, startingValue(schemaOf(key), like)]]));
    setNewKey('');
    list.current?.querySelector<HTMLElement>(':scope > ul > li:last-child .control > *')?.focus();
  }

  return (
    <fieldset ref={list} className="parts" aria-label={label}>
      <Rows items={[...parts.entries()]}>
        {([place, [key, part]]) => {
          const name = typeof key === 'number' ? `${label}, item ${key + 1}` : `${label}.${key}`;
          const set = (changed: JsonValue) => change(parts.with(place, [key, changed]));
          return (
            <li key={key}>
              <span className="id">{typeof key === 'number' ? key + 1 : key}</span>
              <ValueEditor label={name} value={part} schema={schemaOf(key)} onChange={set} />
              <KindSelect label={`Type of ${name}`} value={part} onChange={set} />
              {isArray(value) && (
                <button
                  type="button"
                  className="icon"
                  aria-label={`Move up ${name}`}
                  disabled={place === 0}
                  onClick={() =>
                    change(parts.toSpliced(place, 1).toSpliced(place - 1, 0, [key, part]))
                  }
                >
                  <ArrowUp />
                </button>
              )}
              <button
                type="button"
                className="icon"
                aria-label={`Remove ${name}`}
                onClick={() => change(parts.toSpliced(place, 1))}
              >
                <X />
              </button>
            </li>
          );
        }}
      </Rows>
      <div className="actions">
        {!isArray(value) && (
          <input
            aria-label={`New key in ${label}`}
            placeholder="New key"
            value={newKey}
            onChange={({ target }) => setNewKey(target.value)}
            onKeyDown={(event) => {
              if (event.key !== 'Enter') return;
              event.preventDefault();
              if (canAdd) add();
            }}
          />
        )}
        <button type="button" disabled={!canAdd} onClick={add}>
          <Plus /> {isArray(value) ? 'Add an item' : 'Add the key'}
        </button>
      </div>
    </fieldset>
  );
}
