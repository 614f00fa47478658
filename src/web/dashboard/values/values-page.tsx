import { type ReactNode, useCallback, useMemo, useState } from 'react';
import { Link } from 'react-router';
import { SchemaView } from '../../../core/insight/schema-view.js';
import { platformOf } from '../../../core/model/names.js';
import { parsePointer } from '../../../json/pointer.js';
import { groupBy } from '../../../support/collections.js';
import { refreshAll } from '../data/queries.js';
import { useRights } from '../data/rights.js';
import { useComputed } from '../data/use-computed.js';
import { outlineOf } from '../drafts/texts.js';
import { usePreview } from '../drafts/use-preview.js';
import { pageOf } from '../links.js';
import { EditingBar, useVersion } from '../pages/version.js';
import { Empty, Problem } from '../ui/states.js';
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
  return (
    <>
      <EditingBar />
      <ValuesTable key={seenAs} />
    </>
  );
}

function ValuesTable(): ReactNode {
  const { seenAs, editedId, workspace, state } = useVersion();
  const isWritable = useRights().canWrite(platformOf(editedId));
  const preview = usePreview([seenAs], workspace.unsaved, treeOf);
  const tree = preview.data?.[0];
  const edits = useValueEdits(preview.isCurrent);
  const text = workspace.documents.find(({ id }) => id === editedId)?.text;
  const outline = useComputed(
    useCallback(() => (text === undefined ? undefined : outlineOf(text)), [text]),
  );
  const [schema = SchemaView.ANYTHING] = useSchemas(state ? [seenAs] : []);
  const guide = useGuide(schema, tree, outline);

  const [isOwnOnly, setOwnOnly] = useState(false);
  const { touched } = edits;
  const keeps = useCallback<Required<RowFilter>['keeps']>(
    ([place], pointer) => !place || place.isOwn || touched.has(pointer),
    [touched],
  );
  const removed = useMemo(() => keysByParent(outline?.dropped ?? []), [outline]);
  const view = useRows(preview.data, isOwnOnly ? keeps : undefined, removed);
  const { rows, setOpen } = view;

  const problem = (
    <Problem error={edits.error ?? preview.error ?? workspace.error}>
      {workspace.unsaved.length > 0 ? (
        <Link to={pageOf(seenAs, '/text')}>Mend it in the text</Link>
      ) : (
        <button type="button" onClick={refreshAll}>
          Try again
        </button>
      )}
    </Problem>
  );
  if (!tree && preview.error) return problem;
  const table = { seenAs, editedId, isWritable, edits, guide, outline, setOpen };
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
            {isWritable && tree && <AddKey path={[]} place={tree.root} {...table} />}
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

function keysByParent(pointers: readonly string[]): Map<string, string[]> {
  const groups = groupBy(pointers, (pointer) => pointer.slice(0, pointer.lastIndexOf('/')));
  return new Map(
    Array.from(groups, ([parent, own]) => [
      parent,
      own.map((each) => parsePointer(each)?.at(-1) ?? ''),
    ]),
  );
}
