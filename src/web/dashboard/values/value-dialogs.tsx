import { type ReactNode, useEffect, useEffectEvent, useId, useRef, useState } from 'react';
import type { SchemaView } from '../../../core/insight/schema-view.js';
import { ELSE, EXTENDS, UNSET, WHEN } from '../../../core/model/directives.js';
import type { JsonValue } from '../../../json/value.js';
import { quote } from '../../../support/text.js';
import { Dialog } from '../ui/dialog.js';
import { Field, Form } from '../ui/form.js';
import { Check } from './key-table.js';
import type { ControlProps } from './scalar-control.js';
import type { Place } from './tree.js';
import { schemaAt } from './use-guide.js';
import { KindSelect, startingValue, ValueEditor } from './value-editor.js';

interface ValueFieldsProps extends ControlProps<JsonValue> {
  readonly description?: string;
}

function ValueFields({ description, ...control }: ValueFieldsProps): ReactNode {
  return (
    <div className="scrolls stack value-fields">
      {description && <span className="muted">{description}</span>}
      <ValueEditor {...control} />
      <span className="actions">
        <span className="muted" aria-hidden>
          Type
        </span>
        <KindSelect label="Type" value={control.value} onChange={control.onChange} />
      </span>
    </div>
  );
}

interface ValueDialogProps extends ValueFieldsProps {
  readonly isComposed?: boolean;
  readonly onClose: () => void;
}

/** For a value that does not fit in a row. */
export function ValueDialog({
  isComposed,
  onChange,
  onClose,
  ...fields
}: ValueDialogProps): ReactNode {
  // As they were when it opened. Someone else's change that comes later has not been seen.
  const [begun] = useState({ value: fields.value, onChange });
  const [value, setValue] = useState(begun.value);
  const [isWarned, setWarned] = useState(false);
  const isEnded = useRef(false);
  function close(): void {
    isEnded.current = true;
    onClose();
  }
  const dismiss = () => (isWarned || value === begun.value ? close() : setWarned(true));
  function submit(): void {
    begun.onChange(value);
    close();
  }
  // It goes with its row, as when someone deletes the key. What was typed then becomes part of the draft.
  const keep = useEffectEvent(
    () => isEnded.current || value === begun.value || begun.onChange(value),
  );
  useEffect(() => () => void keep(), []);
  return (
    <Dialog title={fields.label} isWide onClose={dismiss}>
      <Form action="Done" onSubmit={submit} onCancel={close}>
        {isComposed && (
          <p className="notice warning">
            This list inherits items. Adding at its end keeps that; any other change writes them all
            out here.
          </p>
        )}
        {isWarned && (
          <p className="notice warning" role="alert">
            Choose Done to keep your changes, or Cancel to drop them.
          </p>
        )}
        <ValueFields {...fields} value={value} onChange={setValue} />
      </Form>
    </Dialog>
  );
}

interface NewKeyProps {
  readonly path: readonly string[];
  readonly parent: Place | undefined;
  readonly schema: SchemaView;
  readonly onAdd: (keys: readonly string[], value: JsonValue) => void;
  readonly onClose: () => void;
}

export function NewKeyDialog({ path, parent, schema, onAdd, onClose }: NewKeyProps): ReactNode {
  const [add] = useState(() => onAdd);
  const [key, setKey] = useState('');
  const [given, setGiven] = useState<JsonValue>();
  const listId = useId();
  const [isOneKey, setOneKey] = useState(false);
  const keys = isOneKey ? [key] : key.split('.');
  const member = schemaAt(schema, keys);
  const value = given === undefined ? startingValue(member) : given;

  function submit(): void {
    let place = parent;
    for (const [at, each] of keys.entries()) {
      if (each === EXTENDS || each === UNSET) throw new Error(`write ${quote(each)} in the text`);
      if (each === WHEN || each === ELSE)
        throw new Error('add the key first, and then choose “Add a case” in its row');
      if (each === '') throw new Error('a dot must stand between two names');
      place = place?.members?.get(each);
      const name = quote(keys.slice(0, at + 1).join('.'));
      if (place && (at === keys.length - 1 || !place.members))
        throw new Error(`there is a key ${name} already`);
      if (place?.uses)
        throw new Error(`${name} comes from a placeholder; add the key to the group that it names`);
    }
    add(keys, value);
    onClose();
  }
  return (
    <Dialog
      title={path.length > 0 ? `Add a key to ${path.join('.')}` : 'Add a key'}
      isWide
      onClose={onClose}
    >
      <Form action="Add" onSubmit={submit} onCancel={onClose}>
        <Field
          label="Key"
          required
          list={listId}
          pattern=".*\S.*"
          onChange={({ target }) => setKey(target.value.trim())}
        />
        {key.includes('.') && (
          <Check
            label="The dots are part of its name, and make no groups"
            isOn={isOneKey}
            onChange={setOneKey}
          />
        )}
        <datalist id={listId}>
          {schema.keys
            .filter((each) => !parent?.members?.has(each))
            .map((each) => (
              <option key={each} value={each} />
            ))}
        </datalist>
        <ValueFields
          label="Value"
          description={member.description}
          value={value}
          schema={member}
          onChange={setGiven}
        />
      </Form>
    </Dialog>
  );
}
