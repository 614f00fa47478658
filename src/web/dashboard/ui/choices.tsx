import { type ReactNode, useId } from 'react';

interface ChoicesProps<Value extends string> {
  readonly label: string;
  readonly choices: readonly (readonly [value: Value, label: string])[];
  readonly value: Value | undefined;
  readonly onChange: (value: Value) => void;
}

/** Radio buttons, drawn as one bar. */
export function Choices<Value extends string>({
  label,
  choices,
  value,
  onChange,
}: ChoicesProps<Value>): ReactNode {
  const name = useId();
  return (
    <fieldset className="choices" aria-label={label}>
      {choices.map(([each, text]) => (
        <label key={each}>
          <input
            type="radio"
            name={name}
            checked={each === value}
            onChange={() => onChange(each)}
          />
          {text}
        </label>
      ))}
    </fieldset>
  );
}
