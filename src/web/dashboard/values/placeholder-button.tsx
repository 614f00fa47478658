import { Braces, Unlink } from 'lucide-react';
import { type ReactNode, useId, useState } from 'react';
import { findFlag } from '../../../core/insight/flags.js';
import { formatPlaceholder, SECRETS } from '../../../core/placeholders/template.js';
import { printBriefly } from '../../../json/brief.js';
import type { JsonObject, JsonValue } from '../../../json/value.js';
import { quote } from '../../../support/text.js';
import { pathsFrom } from '../placeholders/paths.js';
import { literally } from '../placeholders/text.js';
import { Dialog } from '../ui/dialog.js';
import { Field, Form } from '../ui/form.js';
import type { Place } from './tree.js';

const LONGEST_VALUE = 80;

interface PlaceholderProps {
  readonly label: string;
  readonly output: JsonObject;
  readonly onChange: (written: JsonValue) => void;
}

/** Turns a plain value into a placeholder, and back. It is one button for both, so that it keeps the focus. */
export function PlaceholderButton({
  place,
  ...props
}: PlaceholderProps & { place: Place | undefined }): ReactNode {
  const [isAsking, setAsking] = useState(false);
  const action = place?.uses ? 'Use the value itself' : 'Use a placeholder';
  return (
    <>
      <button
        type="button"
        className="icon templating"
        aria-label={`${action}: ${props.label}`}
        title={action}
        onClick={() => (place?.uses ? props.onChange(literally(place.value)) : setAsking(true))}
      >
        {place?.uses ? <Unlink /> : <Braces />}
      </button>
      {isAsking && <PlaceholderDialog {...props} onClose={() => setAsking(false)} />}
    </>
  );
}

function PlaceholderDialog({
  label,
  output,
  onChange,
  onClose,
}: PlaceholderProps & { onClose: () => void }): ReactNode {
  // As it was when it opened. Someone else's change that comes later has not been seen.
  const [change] = useState(() => onChange);
  const [path, setPath] = useState('');
  const listId = useId();
  const value = findFlag(output, path);
  const template = formatPlaceholder({ path, encodes: 0 });

  function submit(): void {
    change(template);
    onClose();
  }
  return (
    <Dialog title={`Use a placeholder for ${label}`} onClose={onClose}>
      <Form action="Done" onSubmit={submit} onCancel={onClose}>
        <Field
          label="Take the value of"
          required
          list={listId}
          pattern=".*\S.*"
          hint={
            path.startsWith(SECRETS)
              ? 'A secret of this platform. You can then set it from this row.'
              : value === undefined
                ? `A key of this output${path && `, which has none named ${quote(path)}`}.`
                : `${template} gives ${printBriefly(value, LONGEST_VALUE)}`
          }
          onChange={({ target }) => setPath(target.value.trim())}
        />
        <datalist id={listId}>
          {Array.from(pathsFrom(output, path).keys(), (each) => (
            <option key={each} value={each} />
          ))}
        </datalist>
      </Form>
    </Dialog>
  );
}
