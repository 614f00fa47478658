import { X } from 'lucide-react';
import { type ReactNode, useId, useState } from 'react';
import { PERCENT, READER } from '../../../core/conditions/context.js';
import type { Vocabulary } from '../../../core/conditions/tests.js';
import { DEFAULT_SCHEME } from '../../../core/model/schemes.js';
import { textsIn } from '../ui/form.js';
import { Check } from '../values/key-table.js';
import { blankTest, isRange, type TestDraft } from './test-drafts.js';

interface TestProps {
  readonly draft: TestDraft;
  readonly vocabulary: Vocabulary;
  readonly problem: string | undefined;
  readonly onChange: (draft: TestDraft) => void;
}

interface TestFieldsProps extends TestProps {
  readonly position: number;
  /** Those that no other test of the case has. */
  readonly subjects: readonly string[];
  readonly onRemove?: () => void;
}

/** One test of a case, laid out as a sentence. */
export function TestFields({ position, subjects, onRemove, ...test }: TestFieldsProps): ReactNode {
  const { draft, vocabulary, onChange } = test;
  const { subject } = draft;
  return (
    <div className="test">
      <span className="muted">{position === 1 ? 'If' : 'and'}</span>
      <select
        aria-label={`Test ${position}`}
        value={subject}
        onChange={({ target }) => onChange(blankTest(target.value))}
      >
        {subjects.map((each) => (
          <option key={each}>{each}</option>
        ))}
      </select>
      {subject === PERCENT || isRange(subject, vocabulary) ? (
        <span className="muted">{subject === PERCENT ? 'of readers' : 'is in'}</span>
      ) : (
        <select
          aria-label={`How to test ${subject}`}
          value={draft.isNegated ? 'is not' : 'is'}
          onChange={({ target }) => onChange({ ...draft, isNegated: target.value !== 'is' })}
        >
          <option>is</option>
          <option>is not</option>
        </select>
      )}
      <TestValues key={subject} {...test} />
      {onRemove && (
        <button
          type="button"
          className="icon"
          aria-label={`Remove the test of ${subject}`}
          onClick={onRemove}
        >
          <X />
        </button>
      )}
    </div>
  );
}

function TestValues({ draft, vocabulary, problem, onChange }: TestProps): ReactNode {
  const { subject, texts } = draft;
  const [typed, setTyped] = useState(texts.join(', '));
  const noteId = useId();
  const declared = vocabulary.attributes[subject];
  const isOneText = subject === PERCENT || isRange(subject, vocabulary);
  const others = (choice: string) =>
    texts.filter((each) => each.toLowerCase() !== choice.toLowerCase());
  const isList = typeof declared === 'object';
  const note = problem ?? (!isList && hintFor(subject, vocabulary));
  return (
    <div className="field">
      {isList ? (
        <fieldset className="actions" aria-label={subject}>
          {declared.map((choice) => (
            <Check
              key={choice}
              label={choice}
              isOn={others(choice).length < texts.length}
              onChange={(isOn) =>
                onChange({ ...draft, texts: isOn ? [...texts, choice] : others(choice) })
              }
            />
          ))}
        </fieldset>
      ) : (
        <input
          aria-label={subject}
          aria-invalid={problem !== undefined}
          aria-describedby={noteId}
          inputMode={subject === PERCENT ? 'decimal' : undefined}
          autoComplete="off"
          spellCheck={false}
          value={typed}
          onChange={({ target: { value } }) => {
            setTyped(value);
            onChange({
              ...draft,
              texts: isOneText ? [value.trim()].filter(Boolean) : textsIn(value),
            });
          }}
        />
      )}
      {note && (
        <small id={noteId} role={problem && 'alert'} className={problem && 'breach'}>
          {note}
        </small>
      )}
    </div>
  );
}

function hintFor(subject: string, vocabulary: Vocabulary): string {
  if (subject === PERCENT) return 'From 0 to 100. Raising it keeps everyone who had the value.';
  if (subject === READER) return 'One or more names of readers, with commas between them.';
  if (!isRange(subject, vocabulary)) return 'One or more values, with commas between them.';
  return subject in vocabulary.attributes || vocabulary.scheme.name === DEFAULT_SCHEME
    ? 'A version or a range, such as >=4.3.0 <4.3.3'
    : `A range of ${vocabulary.scheme.name} versions`;
}
