import { type ReactNode, useId, useState } from 'react';
import { savingSecret } from '../../../core/model/changes.js';
import { count } from '../../../support/text.js';
import { Dialog } from '../ui/dialog.js';
import { Form } from '../ui/form.js';
import { SecretReview } from './secret-review.js';

interface NewValueProps {
  readonly title: string;
  /** `core`, or `core@prod`. */
  readonly id: string;
  readonly name: string;
  readonly onClose: () => void;
}

/** Asks for a value, and has it reviewed. The value lives in this component's state, and goes with it. */
export function NewValueDialog({ title, id, name, onClose }: NewValueProps): ReactNode {
  const [value, setValue] = useState('');
  const [isShown, setShown] = useState(false);
  const [isReviewing, setReviewing] = useState(false);
  const fieldId = useId();
  return (
    <>
      <Dialog title={title} guardsInput onClose={onClose}>
        <Form action="Review" onSubmit={() => setReviewing(true)} onCancel={onClose}>
          <div className="field">
            <label htmlFor={fieldId}>New value</label>
            {/* A password field would drop line breaks, and browsers would offer to keep its text. */}
            <textarea
              id={fieldId}
              className={isShown ? 'value' : 'value concealed'}
              rows={4}
              required
              autoComplete="off"
              autoCapitalize="off"
              autoCorrect="off"
              spellCheck={false}
              aria-describedby={`${fieldId}-hint`}
              onChange={({ target }) => setValue(target.value)}
            />
            <small id={`${fieldId}-hint`}>
              {value === '' ? 'It can have several lines.' : `${count(value.length, 'character')}.`}{' '}
              {value !== value.trim() && (
                <span className="doubt">
                  It starts or ends with a space or a line break, which is saved too.
                </span>
              )}
            </small>
          </div>
          <label className="check">
            <input type="checkbox" onChange={({ target }) => setShown(target.checked)} />
            Show what I type
          </label>
        </Form>
      </Dialog>
      {isReviewing && (
        <SecretReview
          title={title}
          action="Save"
          changes={[savingSecret(id, name, value)]}
          onClose={() => setReviewing(false)}
          onDone={onClose}
        />
      )}
    </>
  );
}
