import { type ReactNode, useState } from 'react';
import { describeValue } from '../../../core/conditions/words.js';
import { hasCases } from '../../../core/conditions/written.js';
import { WHEN } from '../../../core/model/directives.js';
import { parseJson } from '../../../json/parse-json.js';
import { parsePointer } from '../../../json/pointer.js';
import { describePath } from '../conditions/paths.js';
import { Dialog } from '../ui/dialog.js';
import { Form } from '../ui/form.js';
import type { Clash } from './draft-jobs.js';

const LONGEST_VALUE = 2000;

interface ConflictProps {
  /** What was changed, such as `core/1.0.0` or `the grant sre`. */
  readonly subject: string;
  readonly clashes: readonly Clash[];
  /** Is given the paths at which the other person's value is to stay. */
  readonly onChoose: (theirs: string[]) => unknown;
  readonly onClose: () => void;
  /** Shows their other changes. */
  readonly children?: ReactNode;
}

/** Asks, for each key that two people have changed, whose value it is to have. */
export function ConflictDialog({
  subject,
  clashes,
  onChoose,
  onClose,
  children,
}: ConflictProps): ReactNode {
  const [chosen, setChosen] = useState<ReadonlyMap<string, 'mine' | 'theirs'>>(new Map());
  const submit = () =>
    onChoose(clashes.flatMap(({ path }) => (chosen.get(path) === 'theirs' ? path : [])));
  return (
    <Dialog title={`Someone else changed ${subject}`} isWide onClose={onClose}>
      <Form
        action="Go on"
        isDisabled={clashes.some(({ path }) => !chosen.has(path))}
        onSubmit={submit}
        onCancel={onClose}
      >
        <div className="scrolls stack">
          <span>
            {clashes.length > 0 && 'Choose a value for each key that you both changed. '}
            All other changes, theirs and yours, are kept.
          </span>
          {clashes.map((clash) => (
            <fieldset key={clash.path} className="clash">
              <legend className="id">
                {describePath(parsePointer(clash.path) ?? []) || 'All of it'}
              </legend>
              {(['theirs', 'mine'] as const).map((side) => (
                <label key={side}>
                  <input
                    type="radio"
                    name={clash.path || 'all'}
                    checked={chosen.get(clash.path) === side}
                    onChange={() => setChosen(new Map(chosen).set(clash.path, side))}
                  />
                  <strong>{side === 'mine' ? 'Mine' : 'Theirs'}</strong>
                  <span className="value">{describe(clash.path, clash[side])}</span>
                </label>
              ))}
            </fieldset>
          ))}
          {children}
        </div>
      </Form>
    </Dialog>
  );
}

function describe(path: string, json: string | undefined): string {
  if (path === '') return json === undefined ? 'deleted' : 'as I have it';
  if (json === undefined) return 'not set here';
  const value = parseJson(json);
  const cases = path.endsWith(`/${WHEN}`) ? new Map([[WHEN, value]]) : undefined;
  return describeValue(cases && hasCases(cases) ? cases : value, LONGEST_VALUE);
}
