import { Plus, X } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import type { Stage } from '../../../wire/proposals.js';
import { useEnvironments } from '../data/queries.js';
import { Field } from '../ui/form.js';

interface StagesProps {
  readonly stages: readonly Stage[];
  readonly onChange: (stages: readonly Stage[]) => void;
}

/** What a proposal has beside its changes. */
export function ProposalFields({ stages, onChange }: StagesProps): ReactNode {
  const names = (useEnvironments().data ?? []).map(({ name }) => name);
  const [suggested] = useState(() => `change-${Date.now().toString(36).slice(-5)}`);
  const unused = names.filter(
    (name) => !stages.some(({ environments }) => environments?.includes(name)),
  );
  const next = unused[0] ?? stages.at(-1)?.environments?.[0];

  return (
    <>
      <Field
        label="Name of the proposal"
        name="proposal"
        required
        defaultValue={suggested}
        pattern="\w[\w.\-]*"
      />
      <fieldset className="stack">
        <legend>Stages</legend>
        {stages.length === 0 && <small>With none, it lands for everyone in one step.</small>}
        {[...stages.entries()].map(([place, stage]) => (
          <StageRow
            key={place}
            number={place + 1}
            stage={stage}
            names={names}
            onChange={(changed) =>
              onChange(stages.toSpliced(place, 1, ...(changed ? [changed] : [])))
            }
          />
        ))}
        <div>
          <button
            type="button"
            onClick={() =>
              onChange([...stages, { environments: next ? [next] : undefined, percent: 100 }])
            }
          >
            <Plus /> Add a stage
          </button>
        </div>
      </fieldset>
      {stages.length > 0 && (
        <Field
          label="Abort once this many readers refuse it"
          name="abortAfter"
          type="number"
          min={1}
          max={100}
          hint="Leave it empty for never."
        />
      )}
    </>
  );
}

function StageRow({
  number,
  stage,
  names,
  onChange,
}: {
  number: number;
  stage: Stage;
  names: readonly string[];
  onChange: (stage?: Stage) => void;
}): ReactNode {
  const amountIn = (text: string, scale = 1) =>
    text === '' ? undefined : Math.round(Number(text) * scale * 100) / 100;
  return (
    <div className="stage-row">
      <span className="badge">{number}</span>
      <select
        aria-label={`Environment of stage ${number}`}
        value={stage.environments?.[0] ?? ''}
        onChange={({ target: { value } }) =>
          onChange({ ...stage, environments: value ? [value] : undefined })
        }
      >
        <option value="">Everywhere</option>
        {names.map((name) => (
          <option key={name}>{name}</option>
        ))}
      </select>
      <input
        aria-label={`Percent of stage ${number}`}
        type="number"
        required
        min={0}
        max={100}
        step={0.01}
        value={stage.percent ?? ''}
        onChange={({ target }) => onChange({ ...stage, percent: amountIn(target.value) })}
      />
      <span className="muted">% of readers, for</span>
      <input
        aria-label={`Minutes of stage ${number}`}
        type="number"
        min={0}
        placeholder="∞"
        value={stage.holdSeconds === undefined ? '' : stage.holdSeconds / 60}
        onChange={({ target }) => onChange({ ...stage, holdSeconds: amountIn(target.value, 60) })}
      />
      <span className="muted">minutes</span>
      <button
        type="button"
        className="icon"
        aria-label={`Remove stage ${number}`}
        onClick={() => onChange()}
      >
        <X />
      </button>
    </div>
  );
}
