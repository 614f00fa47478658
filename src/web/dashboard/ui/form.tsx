import { useMutation } from '@tanstack/react-query';
import { type ComponentProps, type ReactNode, useId, useRef } from 'react';
import { Problem } from './states.js';

interface FormProps {
  readonly action: string;
  readonly isDangerous?: boolean;
  readonly isDisabled?: boolean;
  /** Gets the trimmed text of a field by its name. What it throws is shown in the form. */
  readonly onSubmit: (field: (name: string) => string) => unknown;
  readonly onCancel?: () => void;
  readonly children: ReactNode;
}

export function Form({
  action,
  isDangerous,
  isDisabled,
  onSubmit,
  onCancel,
  children,
}: FormProps): ReactNode {
  const submit = useMutation({
    mutationFn: async (data: FormData) => onSubmit((name) => String(data.get(name) ?? '').trim()),
  });
  // A second click can come before the button is drawn as disabled.
  const isSent = useRef(false);
  return (
    <form
      className="form"
      onSubmit={(event) => {
        event.preventDefault();
        event.stopPropagation();
        if (isSent.current || isDisabled) return;
        isSent.current = true;
        const onSettled = () => {
          isSent.current = false;
        };
        submit.mutate(new FormData(event.currentTarget), { onSettled });
      }}
    >
      {children}
      <footer>
        <Problem error={submit.error} />
        {onCancel && (
          <button type="button" onClick={onCancel}>
            Cancel
          </button>
        )}
        <button
          type="submit"
          className={isDangerous ? 'primary danger' : 'primary'}
          disabled={isDisabled || submit.isPending}
        >
          {action}
        </button>
      </footer>
    </form>
  );
}

interface FieldProps extends ComponentProps<'input'> {
  readonly label: string;
  readonly hint?: ReactNode;
  /** Makes it a list to choose from. */
  readonly choices?: readonly string[];
  readonly onChoose?: (choice: string) => void;
  /** Makes it take several lines. */
  readonly lines?: number;
}

export function Field({ label, hint, choices, onChoose, lines, ...input }: FieldProps): ReactNode {
  const id = useId();
  const common = { id, name: input.name, 'aria-describedby': hint ? `${id}-hint` : undefined };
  return (
    <div className="field">
      <label htmlFor={id}>{label}</label>
      {choices ? (
        <select
          {...common}
          value={input.value}
          defaultValue={input.defaultValue}
          onChange={({ target }) => onChoose?.(target.value)}
        >
          {choices.map((choice) => (
            <option key={choice}>{choice}</option>
          ))}
        </select>
      ) : lines ? (
        <textarea
          {...common}
          rows={lines}
          spellCheck={false}
          required={input.required}
          placeholder={input.placeholder}
          defaultValue={input.defaultValue}
        />
      ) : (
        <input autoComplete="off" spellCheck={false} {...input} {...common} />
      )}
      {hint && <small id={`${id}-hint`}>{hint}</small>}
    </div>
  );
}

/** The texts in a field, separated by commas. Unlike names, they may have spaces. */
export function textsIn(text: string): string[] {
  return text.split(',').flatMap((each) => each.trim() || []);
}

/** The names in a field, separated by commas or spaces; nothing if there are none. */
export function namesIn(text: string): string[] | undefined {
  return text.match(/[^\s,]+/g) ?? undefined;
}
