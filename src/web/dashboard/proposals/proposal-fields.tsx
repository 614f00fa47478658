import { Plus, X } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { describeStage } from '../../../core/proposals/stage-text.js';
import { percentOf } from '../../../core/proposals/stages.js';
import type { Stage } from '../../../wire/proposals.js';
import { useEnvironments } from '../data/queries.js';
import { Field, namesIn } from '../ui/form.js';
import type { Amending } from './amending.js';
import { NumberField, ProofFields } from './proof-fields.js';

interface StagesProps {
  readonly stages: readonly Stage[];
  readonly onChange: (stages: readonly Stage[]) => void;
}

interface FieldsProps extends StagesProps {
  readonly amending?: Amending;
  /** The environments in which the change alters an output, if it alters any. */
  readonly reached?: readonly string[];
  readonly needsCanary: boolean;
}

/** What a proposal has beside its changes. */
export function ProposalFields({
  stages,
  onChange,
  amending,
  reached,
  needsCanary,
}: FieldsProps): ReactNode {
  const environments = useEnvironments().data ?? [];
  const names = environments.map(({ name }) => name);
  const [suggested] = useState(() => `change-${Date.now().toString(36).slice(-5)}`);
  const unused = (reached ? names.filter((name) => reached.includes(name)) : names).filter(
    (name) => !stages.some((stage) => stage.environments?.includes(name)),
  );
  const next = unused[0] ?? stages.at(-1)?.environments?.[0];
  const isWithin = (name: string | undefined, others: readonly string[]): boolean =>
    name !== undefined &&
    (others.includes(name) ||
      isWithin(environments.find((each) => each.name === name)?.parent, others));
  const isIdle = ({ environments: named = [] }: Stage) =>
    named.length > 0 && reached?.every((name) => !isWithin(name, named));

  return (
    <>
      {!amending && (
        <Field
          label="Name of the proposal"
          name="proposal"
          required
          defaultValue={suggested}
          pattern="\w[\w.\-]*"
        />
      )}
      <fieldset className="stack">
        <legend>Stages</legend>
        {stages.length === 0 && (
          <small>
            {needsCanary
              ? 'With none, it gets the least that its policies require.'
              : 'With none, it lands for everyone in one step.'}
          </small>
        )}
        {[...stages.entries()].map(([place, stage]) => (
          <div key={place}>
            <StageRow
              number={place + 1}
              stage={stage}
              names={names}
              onChange={(changed) =>
                onChange(stages.toSpliced(place, 1, ...(changed ? [changed] : [])))
              }
            />
            <StageDetails
              number={place + 1}
              stage={stage}
              onChange={(changed) => onChange(stages.with(place, changed))}
            />
            <small>
              {describeStage(stage, stages.slice(0, place))}.{' '}
              {isIdle(stage) && (
                <strong>This change alters nothing there, so the stage tries nothing.</strong>
              )}
            </small>
          </div>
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
      {stages.length === 0 && (
        <Field
          label="Go ahead by itself at"
          name="notBefore"
          type="datetime-local"
          hint="Once it is approved. Leave it empty to do that by hand."
        />
      )}
      {(stages.length > 0 || needsCanary) && (
        <Field
          label="Abort once this many readers refuse it"
          name="abortAfter"
          type="number"
          defaultValue={amending?.abortAfter}
          min={1}
          max={100}
          hint="Leave it empty for never."
        />
      )}
    </>
  );
}

function StageDetails({
  number,
  stage,
  onChange,
}: {
  number: number;
  stage: Stage;
  onChange: (stage: Stage) => void;
}): ReactNode {
  const { count, notBefore, proof } = stage;
  const [isOpenAtFirst] = useState((count ?? notBefore ?? proof) !== undefined);
  const start = notBefore && new Date(notBefore);
  return (
    <details className="stage-more" open={isOpenAtFirst}>
      <summary>Picks, proof and start of stage {number}</summary>
      <div className="field-grid">
        <NumberField
          label="Readers to pick"
          isWhole
          min={1}
          value={count}
          // Beside all of them, picking some would mean nothing.
          onChange={(picks) =>
            onChange({
              ...stage,
              count: picks,
              percent: picks && !count && stage.percent === 100 ? 0 : stage.percent,
            })
          }
        />
        <ProofFields proof={proof} onChange={(changed) => onChange({ ...stage, proof: changed })} />
        <Field
          label="Not before"
          type="datetime-local"
          value={
            start
              ? new Date(start.getTime() - start.getTimezoneOffset() * 60_000)
                  .toISOString()
                  .slice(0, 16)
              : ''
          }
          onChange={({ target }) => onChange({ ...stage, notBefore: timeIn(target.value) })}
        />
      </div>
    </details>
  );
}

/** From the text of a field for a local time. */
export function timeIn(text: string): string | undefined {
  return new Date(text).toJSON() ?? undefined;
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
  const [isBlank, setBlank] = useState(false);
  const [typed, setTyped] = useState('');
  const readers = stage.readers?.join(', ') ?? '';
  const amountIn = (text: string, scale = 1) =>
    text === '' ? undefined : Math.round(Number(text) * scale * 100) / 100;
  return (
    <div className="stage-row">
      <span className="badge">{number}</span>
      <select
        aria-label={`Environment of stage ${number}`}
        value={stage.environments?.join(', ') ?? ''}
        onChange={({ target: { value } }) => onChange({ ...stage, environments: namesIn(value) })}
      >
        <option value="">Everywhere</option>
        {[...new Set([...names, stage.environments?.join(', ') || []].flat())].map((name) => (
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
        value={stage.percent ?? (isBlank ? '' : percentOf(stage))}
        onChange={({ target }) => {
          setBlank(target.value === '');
          onChange({ ...stage, percent: amountIn(target.value) });
        }}
      />
      <span className="muted">% of readers, and</span>
      <input
        aria-label={`Named readers of stage ${number}`}
        className="readers"
        placeholder="qa-phone, …"
        value={(readersIn(typed)?.join(', ') ?? '') === readers ? typed : readers}
        onChange={({ target: { value } }) => {
          setTyped(value);
          onChange({ ...stage, readers: readersIn(value) });
        }}
      />
      <span className="muted">for</span>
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

/** A reader's name may have spaces in it. */
function readersIn(text: string): string[] | undefined {
  const names = text.split(',').flatMap((name) => name.trim() || []);
  return names.length > 0 ? names : undefined;
}
