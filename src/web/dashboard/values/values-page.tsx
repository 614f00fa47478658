import { type ReactNode, useCallback, useMemo, useState } from 'react';
import { Link } from 'react-router';
import { SchemaView } from '../../../core/insight/schema-view.js';
import { isOverlayId } from '../../../core/model/changes.js';
import {
  idIn,
  platformOf,
  splitEnvironment,
  splitPlatformInEnv,
} from '../../../core/model/names.js';
import { parsePointer } from '../../../json/pointer.js';
import { groupBy } from '../../../support/collections.js';
import type { Asker } from '../conditions/asker.js';
import { TryAs } from '../conditions/try-as.js';
import { hasStatus, refreshAll } from '../data/queries.js';
import { useRights } from '../data/rights.js';
import { useComputed } from '../data/use-computed.js';
import type { Unsaved } from '../drafts/changes.js';
import { outlineOf } from '../drafts/texts.js';
import { usePreview } from '../drafts/use-preview.js';
import { pageOf, proposalPage } from '../links.js';
import { EditingBar, useVersion } from '../pages/version.js';
import { Empty, Problem } from '../ui/states.js';
import { breachIn } from './field-problem.js';
import { Check, KeyTable } from './key-table.js';
import type { RowFilter } from './rows.js';
import { treeOf } from './tree.js';
import { useGuide, useSchemas } from './use-guide.js';
import { useRows } from './use-rows.js';
import { useValueEdits } from './use-value-edits.js';
import { AddKey, ValueRow } from './value-row.js';

/** An output as a table, in which each value can be changed without writing JSON. */
export function ValuesPage(): ReactNode {
  const { seenAs } = useVersion();
  const [asker, setAsker] = useState<Asker>({ context: {} });
  return (
    <>
      <EditingBar />
      <ValuesTable key={seenAs} asker={asker} onAsk={setAsker} />
    </>
  );
}

function ValuesTable({ asker, onAsk }: { asker: Asker; onAsk: (asker: Asker) => void }): ReactNode {
  const { id, seenAs, editedId, workspace, state, isLocked } = useVersion();
  const preview = usePreview([seenAs], workspace.unsaved, treeOf, { asker });
  const tree = preview.data?.[0];
  const proposal = tree?.shown.proposal;
  // An edit would copy what the proposal says into the draft.
  const isWritable = useRights().canWrite(platformOf(editedId)) && !isLocked && !proposal;
  const edits = useValueEdits(preview.isCurrent);
  const { text, draft } = workspace.documents.find(({ id }) => id === editedId) ?? {};
  const from = draft?.from;
  const outline = useComputed(
    useCallback(() => (text === undefined ? undefined : outlineOf(text, from)), [text, from]),
  );
  const [schema = SchemaView.ANYTHING] = useSchemas(state ? [seenAs] : []);
  const guide = useGuide(schema, tree, outline);

  const [isOwnOnly, setOwnOnly] = useState(false);
  const { touched } = edits;
  const keeps = useCallback<Required<RowFilter>['keeps']>(
    ([place], pointer) => !place || place.isOwn || touched.has(pointer),
    [touched],
  );
  const removed = useMemo(
    () => keysByParent([...(outline?.dropped ?? []), ...(outline?.replaced ?? [])]),
    [outline],
  );
  const view = useRows(preview.data, isOwnOnly ? keeps : undefined, removed);
  const { rows, setOpen, reveal } = view;
  const breach = useMemo(() => breachIn(preview.error, seenAs), [preview.error, seenAs]);

  const problem = (
    <Problem error={edits.error ?? preview.error ?? workspace.error}>
      {workspace.unsaved.length > 0 && !hasStatus(preview.error, 0) ? (
        <Link to={textOfTrouble(preview.error, seenAs, workspace.unsaved)}>
          Mend it in the text
        </Link>
      ) : (
        <button type="button" onClick={refreshAll}>
          Try again
        </button>
      )}
    </Problem>
  );
  if (!tree && preview.error) return problem;
  const table = { seenAs, editedId, isWritable, edits, guide, outline, breach, setOpen, reveal };
  return (
    <>
      {problem}
      <KeyTable
        label="Values"
        className="values"
        view={view}
        tools={
          <>
            <Check label="Only what is set here" isOn={isOwnOnly} onChange={setOwnOnly} />
            <span className="spacer" />
            {isWritable && tree && (
              <AddKey path={[]} place={tree.root} shown={tree.shown} {...table} />
            )}
          </>
        }
        bar={
          <>
            {(tree?.hasCases || asker.reader) && <TryAs id={id} asker={asker} onChange={onAsk} />}
            {proposal && (
              <p className="notice info" role="status">
                <span>
                  This reader is in the rollout of{' '}
                  <Link to={proposalPage(proposal)}>{proposal}</Link>, and gets these values from
                  it. To edit, clear the reader.
                </span>
              </p>
            )}
          </>
        }
        headings={
          <>
            <th scope="col">Key</th>
            <th scope="col">Value</th>
            <th scope="col">Set by</th>
            {isWritable && (
              <th scope="col">
                <span className="unseen">Actions</span>
              </th>
            )}
          </>
        }
        whenEmpty={
          tree?.leafCount === 0 ? (
            <Empty title="No values yet">
              {isWritable && 'Add a key, or inherit some in the text.'}
            </Empty>
          ) : (
            <Empty title="No values">
              {isOwnOnly
                ? `None is set in ${editedId}, or fits the filter.`
                : 'None fits the filter.'}
            </Empty>
          )
        }
      >
        {rows?.map((row) => (
          <ValueRow key={row.pointer} row={row} {...table} />
        ))}
      </KeyTable>
    </>
  );
}

/** The text of the draft that an error names or, if it names none, of the only one. */
function textOfTrouble(error: Error | null, seenAs: string, unsaved: readonly Unsaved[]): string {
  const named =
    unsaved.length === 1 ? unsaved[0] : unsaved.find(({ id }) => error?.message.includes(id));
  if (!named) return pageOf(seenAs, '/text');
  const [, environment] = isOverlayId(named.id) ? splitPlatformInEnv(named.id) : [];
  return pageOf(idIn(environment, splitEnvironment(seenAs)[0]), '/text');
}

function keysByParent(pointers: readonly string[]): Map<string, string[]> {
  const groups = groupBy(pointers, (pointer) => pointer.slice(0, pointer.lastIndexOf('/')));
  return new Map(
    Array.from(groups, ([parent, own]) => [
      parent,
      own.map((each) => parsePointer(each)?.at(-1) ?? ''),
    ]),
  );
}
