import { Plus } from 'lucide-react';
import { type ReactNode, useEffect, useRef, useState } from 'react';
import { flushSync } from 'react-dom';
import { Link } from 'react-router';
import { PERCENT, READER, VERSION } from '../../../core/conditions/context.js';
import type { Vocabulary } from '../../../core/conditions/tests.js';
import type { WrittenCase } from '../../../core/conditions/written.js';
import type { SchemaView } from '../../../core/insight/schema-view.js';
import { platformOf, splitPlatformInEnv } from '../../../core/model/names.js';
import { DEFAULT_SCHEME, schemeNamed } from '../../../core/model/schemes.js';
import { isObject, type JsonValue } from '../../../json/value.js';
import { useDetails, useSettings } from '../data/queries.js';
import { useRights } from '../data/rights.js';
import { Dialog } from '../ui/dialog.js';
import { Form } from '../ui/form.js';
import { Loaded } from '../ui/states.js';
import { KindSelect, ValueEditor } from '../values/value-editor.js';
import { blankTest, draftsOf, type TestDraft, testProblem, testsOf } from './test-drafts.js';
import { TestFields } from './test-fields.js';

interface CaseProps {
  readonly schema: SchemaView;
  /** A new case has no tests yet. */
  readonly start: Partial<WrittenCase> & { readonly value: JsonValue };
  readonly onDone: (made: WrittenCase) => void;
  readonly onClose: () => void;
}

/** Makes or changes one case. Where expressions are off, it says how to turn them on. */
export function CaseDialog({
  title,
  editedId,
  ...form
}: CaseProps & { title: string; editedId: string }): ReactNode {
  const settings = useSettings();
  const details = useDetails(splitPlatformInEnv(platformOf(editedId))[0]);
  // A platform that a draft will create has no details yet.
  const scheme = schemeNamed(details.data?.scheme ?? DEFAULT_SCHEME);
  return (
    <Dialog title={title} isWide guardsInput onClose={form.onClose}>
      <Loaded query={settings}>
        {({ expressions, attributes }) =>
          expressions ? (
            <CaseForm {...form} vocabulary={{ attributes, scheme }} />
          ) : (
            <p className="notice info">
              <span>
                A case gives some readers another value, but expressions are off in this store.{' '}
                <OnStorePage task="turn them on" />
              </span>
            </p>
          )
        }
      </Loaded>
    </Dialog>
  );
}

function OnStorePage({ task }: { task: string }): ReactNode {
  return useRights().isAdmin ? (
    <>
      You can {task} on <Link to="/ui/store">the Store page</Link>.
    </>
  ) : (
    `Ask an admin to ${task}, under Settings and then Store.`
  );
}

function CaseForm({
  schema,
  start,
  vocabulary,
  onDone,
  onClose,
}: CaseProps & { vocabulary: Vocabulary }): ReactNode {
  // As it was when it opened. Someone else's change that comes later has not been seen.
  const [finish] = useState(() => onDone);
  const [drafts, setDrafts] = useState(() =>
    start.tests ? draftsOf(start.tests) : [blankTest(VERSION)],
  );
  const [value, setValue] = useState(start.value);
  const [refused, setRefused] = useState<readonly TestDraft[]>([]);
  const fields = useRef<HTMLDivElement>(null);
  const focus = (selector: string) => fields.current?.querySelector<HTMLElement>(selector)?.focus();
  useEffect(() => {
    // After the dialog has focused its first control.
    fields.current?.querySelector('input')?.focus();
  }, []);
  const subjects = [VERSION, ...Object.keys(vocabulary.attributes), PERCENT, READER];
  const unused = subjects.filter((subject) => drafts.every((each) => each.subject !== subject));

  function changeTests(changed: TestDraft[]): void {
    flushSync(() => setDrafts(changed));
    focus('.test:last-child select');
  }

  function submit(): void {
    const wrong = drafts.filter((draft) => testProblem(draft, vocabulary));
    flushSync(() => setRefused(wrong));
    if (wrong.length > 0) {
      focus('.test:has([role=alert]) input');
      return;
    }
    if (isObject(value))
      throw new Error('a case cannot give a group; add cases to each of its keys');
    finish({ tests: testsOf(drafts), value });
    onClose();
  }

  return (
    <Form action="Done" onSubmit={submit} onCancel={onClose}>
      <div ref={fields} className="scrolls stack case-fields">
        <div className="stack">
          {[...drafts.entries()].map(([at, draft]) => (
            <TestFields
              key={`${at} of ${drafts.length}`}
              position={at + 1}
              draft={draft}
              vocabulary={vocabulary}
              subjects={subjects.filter((each) => each === draft.subject || unused.includes(each))}
              problem={refused.includes(draft) ? testProblem(draft, vocabulary) : undefined}
              onChange={(changed) => setDrafts(drafts.with(at, changed))}
              onRemove={drafts.length > 1 ? () => changeTests(drafts.toSpliced(at, 1)) : undefined}
            />
          ))}
        </div>
        <div className="actions">
          <button
            type="button"
            disabled={unused.length === 0}
            onClick={() => changeTests([...drafts, blankTest(unused[0] as string)])}
          >
            <Plus /> Add a test
          </button>
          <small className="grows">
            Any other attribute must be declared first. <OnStorePage task="declare one" />
          </small>
        </div>
        <div className="outcome">
          <span className="muted">Then</span>
          <ValueEditor label="Value" value={value} schema={schema} onChange={setValue} />
          <KindSelect label="Type" value={value} onChange={setValue} />
        </div>
      </div>
    </Form>
  );
}
