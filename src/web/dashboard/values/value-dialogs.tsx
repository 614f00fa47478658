import { type ReactNode, useId, useState } from 'react';
import type { SchemaView } from '../../../core/insight/schema-view.js';
import { EXTENDS, UNSET } from '../../../core/model/directives.js';
import type { JsonValue } from '../../../json/value.js';
import { quote } from '../../../support/text.js';
import { Dialog } from '../ui/dialog.js';
import { Field, Form } from '../ui/form.js';
import type { ControlProps } from './scalar-control.js';
import type { Place } from './tree.js';
import { KindSelect, startingValue, ValueEditor } from './value-editor.js';

interface ValueFieldsProps extends ControlProps<JsonValue> {
  readonly description?: string;
}

function ValueFields({ description, ...control }: ValueFieldsProps): ReactNode {
  return (
    <div className="scrolls stack value-fields">
      {description && <span className="muted">{description}</span>}
      <KindSelect label="Type" value={control.value} onChange={control.onChange} />
      <ValueEditor {...control} />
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
  const [value, setValue] = useState(fields.value);
  function submit(): void {
    onChange(value);
    onClose();
  }
  return (
    <Dialog title={fields.label} isWide onClose={onClose}>
      <Form action="Done" onSubmit={submit} onCancel={onClose}>
        {isComposed && (
          <p className="notice warning">
            This list inherits items. Adding at its end keeps that; any other change writes them all
            out here.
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
  readonly onAdd: (key: string, value: JsonValue) => void;
  readonly onClose: () => void;
}

export function NewKeyDialog({ path, parent, schema, onAdd, onClose }: NewKeyProps): ReactNode {
  const [key, setKey] = useState('');
  const [given, setGiven] = useState<JsonValue>();
  const listId = useId();
  const member = schema.member(key);
  const value = given === undefined ? startingValue(member) : given;

  function submit(): void {
    if (parent?.members?.has(key)) throw new Error(`there is a key ${quote(key)} already`);
    if (key === EXTENDS || key === UNSET) throw new Error(`write ${quote(key)} in the text`);
    onAdd(key, value);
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
