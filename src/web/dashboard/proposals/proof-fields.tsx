import { useQuery } from '@tanstack/react-query';
import { type ReactNode, useState } from 'react';
import { defined } from '../../../support/collections.js';
import type { Proof } from '../../../wire/proposals.js';
import { api } from '../data/queries.js';
import { Field } from '../ui/form.js';

interface NumberProps {
  readonly label: string;
  readonly value: number | undefined;
  /** How many of the value's units one of those that are shown has. */
  readonly scale?: number;
  readonly min?: number;
  readonly max?: number;
  readonly hint?: string;
  readonly placeholder?: string;
  readonly isWhole?: boolean;
  readonly required?: boolean;
  onChange(value: number | undefined): void;
}

/** It keeps what is typed, so that "0." is not redrawn as "0". */
export function NumberField({
  value,
  scale = 1,
  min = 0,
  isWhole,
  onChange,
  ...field
}: NumberProps): ReactNode {
  const [typed, setTyped] = useState('');
  const valueIn = (text: string) =>
    text === '' ? undefined : Math.round(Number(text) * scale * 100) / 100;
  return (
    <Field
      {...field}
      type="number"
      min={min}
      step={isWhole ? 1 : 'any'}
      value={valueIn(typed) === value ? typed : value === undefined ? '' : value / scale}
      onChange={({ target }) => {
        setTyped(target.value);
        onChange(valueIn(target.value));
      }}
    />
  );
}

export function ProofFields({
  proof = {},
  onChange,
}: {
  proof: Proof | undefined;
  onChange(proof: Proof | undefined): void;
}): ReactNode {
  const checks = useQuery({ queryKey: ['checks'], queryFn: () => api.checks() }).data ?? [];
  const chosen = proof.checks ?? [];
  function set(fields: Proof): void {
    const next = defined({ ...proof, ...fields });
    onChange(Object.keys(next).length > 0 ? next : undefined);
  }
  function toggle(id: string): void {
    const ids = chosen.includes(id) ? chosen.filter((each) => each !== id) : [...chosen, id];
    set({ checks: ids.length > 0 ? ids : undefined });
  }
  return (
    <>
      <NumberField
        label="Witnesses that must run it"
        isWhole
        min={1}
        value={proof.readers}
        onChange={(readers) => set({ readers })}
      />
      <NumberField
        label="% of witnesses that must run it"
        max={100}
        placeholder="90"
        value={proof.percent}
        onChange={(percent) => set({ percent })}
      />
      <NumberField
        label="Minutes to prove it"
        hint="Counted from the end of the hold. If it is still unproven, the rollout aborts."
        scale={60}
        placeholder="∞"
        value={proof.withinSeconds}
        onChange={(withinSeconds) => set({ withinSeconds })}
      />
      <fieldset className="field">
        <legend>Checks that must pass</legend>
        {checks.length + chosen.length === 0 && <small>An admin adds them under Settings.</small>}
        {[...new Set([...checks.map(({ id }) => id), ...chosen])].map((id) => (
          <label key={id}>
            <input type="checkbox" checked={chosen.includes(id)} onChange={() => toggle(id)} /> {id}
          </label>
        ))}
      </fieldset>
    </>
  );
}
