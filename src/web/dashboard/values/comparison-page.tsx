import { ArrowRight } from 'lucide-react';
import { type ReactNode, useCallback, useState } from 'react';
import { Link } from 'react-router';
import { SchemaView } from '../../../core/insight/schema-view.js';
import { idIn, platformOf, splitEnvironment } from '../../../core/model/names.js';
import { count, listSome } from '../../../support/text.js';
import { useEnvironments } from '../data/queries.js';
import { useRights } from '../data/rights.js';
import { DraftBar } from '../drafts/draft-bar.js';
import { usePreview } from '../drafts/use-preview.js';
import { useVersion } from '../pages/version.js';
import { masksIn } from '../secrets/masks.js';
import { Empty, Loaded, Problem } from '../ui/states.js';
import { toast } from '../ui/toast.js';
import { type Column, ComparisonRow } from './comparison-row.js';
import { copyEdits } from './copying.js';
import { breachIn } from './field-problem.js';
import { Check, KeyTable } from './key-table.js';
import { differ, type RowFilter } from './rows.js';
import { editedIdOf, type Tree, treeOf } from './tree.js';
import { useGuide, useSchemas } from './use-guide.js';
import { useRows } from './use-rows.js';
import { useValueEdits } from './use-value-edits.js';

const MOST_COLUMNS_AT_FIRST = 4;
const BASE = 'Base';

/** One version's outputs: keys down, and environments across. */
export function ComparisonPage(): ReactNode {
  const { id, workspace } = useVersion();
  const { canRead, canWrite, defaultEnvironment } = useRights();
  const environments = useEnvironments();
  const [hidden, setHidden] = useState<ReadonlyMap<string, boolean>>(new Map());
  // With a default environment, a token has no way to read the plain output.
  const all = [
    ...(defaultEnvironment ? [] : [undefined]),
    ...(environments.data ?? []).map(({ name }) => name),
  ]
    .map((name) => ({ name: name ?? BASE, seenAs: idIn(name, id) }))
    .filter(({ seenAs }) => canRead(platformOf(seenAs)));
  const shown = all.filter(({ name }, at) => !(hidden.get(name) ?? at >= MOST_COLUMNS_AT_FIRST));

  return (
    <Loaded query={environments}>
      {() =>
        all.length < 2 ? (
          <Empty title="Nothing to compare">
            There is no other <Link to="/ui/environments">environment</Link> that you can read.
          </Empty>
        ) : (
          <>
            <DraftBar
              workspace={workspace}
              canWrite={all.some(({ seenAs }) => canWrite(platformOf(seenAs)))}
            >
              An edit in an environment goes to its overlay, and so reaches every version of{' '}
              {platformOf(id)} there.
            </DraftBar>
            <fieldset className="actions" aria-label="Environments to compare">
              {all.map((each) => (
                <Check
                  key={each.name}
                  label={each.name}
                  isOn={shown.includes(each)}
                  onChange={(isOn) =>
                    (isOn || shown.length > 1) && setHidden(new Map(hidden).set(each.name, !isOn))
                  }
                />
              ))}
            </fieldset>
            <Comparison ids={shown.map(({ seenAs }) => seenAs)} />
          </>
        )
      }
    </Loaded>
  );
}

function Comparison({ ids }: { ids: readonly string[] }): ReactNode {
  const { workspace, state } = useVersion();
  const { canWrite } = useRights();
  const preview = usePreview(ids, workspace.unsaved, treeOf);
  const edits = useValueEdits(preview.isCurrent);
  const schemas = useSchemas(state ? ids : []);
  const guide = useGuide(schemas[0] ?? SchemaView.ANYTHING, preview.data?.[0]);
  const columns = ids.map(
    (seenAs, at): Column => ({
      name: splitEnvironment(seenAs)[1] ?? BASE,
      editedId: editedIdOf(seenAs),
      isWritable: canWrite(platformOf(seenAs)) && !(state?.lock && editedIdOf(seenAs) === seenAs),
      schema: schemas[at] ?? SchemaView.ANYTHING,
      breach: preview.error?.message.startsWith(`${seenAs} `)
        ? breachIn(preview.error, seenAs)
        : undefined,
    }),
  );

  const [isDifferencesOnly, setDifferencesOnly] = useState(true);
  const { touched } = edits;
  // They stay once they are shown, or setting a secret would take away the row with its open dialog.
  const [secretRows] = useState(new Set<string>());
  const keeps = useCallback<Required<RowFilter>['keeps']>(
    (places, pointer) => {
      const secrets = places.flatMap((place) => (place?.uses ? masksIn(place.value) : []));
      // A secret that is unset everywhere makes no difference, but must not go unseen.
      if (secrets.some(({ isUnset }) => isUnset || differ(places))) secretRows.add(pointer);
      return differ(places) || touched.has(pointer) || secretRows.has(pointer);
    },
    [touched, secretRows],
  );
  const view = useRows(preview.data, isDifferencesOnly ? keeps : undefined);
  const [picked, setPicked] = useState<ReadonlySet<string>>(new Set());
  const canCopy = columns.length > 1 && columns.some(({ isWritable }) => isWritable);
  const copyable = view.rows?.filter((row) => !row.isGroup && differ(row.places)) ?? [];
  const inView = copyable.map(({ pointer }) => pointer);

  function pick(pointers: readonly string[], isPicked: boolean): void {
    setPicked(
      new Set(
        isPicked
          ? [...picked, ...pointers]
          : [...picked].filter((each) => !pointers.includes(each)),
      ),
    );
  }

  function copy(from: number, to: number): void {
    const target = preview.data?.[to] as Tree;
    const { copies, filled, secret } = copyEdits(picked, preview.data?.[from] as Tree, target);
    const { editedId, name } = columns[to] as Column;
    if (copies.length > 0) edits.apply(editedId, copies, target.shown);
    const told = [
      copies.length > 0 && `Copied ${count(copies.length, 'value')} to the draft for ${name}.`,
      filled.length > 0 &&
        `Not copied: ${listSome(filled, 3)}. In ${name} a placeholder gives that; change the keys that it uses.`,
      secret.length > 0 &&
        `Not copied: ${listSome(secret, 3)}. A secret gives that, and a copy would not have its value; set the secret in ${name}, or write the key there.`,
    ];
    toast(told.filter(Boolean).join(' ') || 'They are the same already.');
    setPicked(new Set());
  }

  if (!preview.data && preview.error) return <Loaded query={preview}>{() => null}</Loaded>;
  return (
    <>
      <Problem error={edits.error ?? preview.error} />
      <KeyTable
        label="Values by environment"
        className="comparison"
        view={view}
        tools={
          <>
            <Check
              label="Only differences"
              isOn={isDifferencesOnly}
              onChange={setDifferencesOnly}
            />
            <span className="spacer" />
            {canCopy && (
              <CopyTools key={String(ids)} columns={columns} amount={picked.size} onCopy={copy} />
            )}
          </>
        }
        headings={
          <>
            <th scope="col">
              {canCopy && copyable.length > 0 && (
                <input
                  type="checkbox"
                  aria-label="Pick all differences that are shown"
                  checked={inView.every((pointer) => picked.has(pointer))}
                  onChange={({ target }) => pick(inView, target.checked)}
                />
              )}
              Key
            </th>
            {columns.map(({ name }) => (
              <th key={name} scope="col">
                {name}
              </th>
            ))}
          </>
        }
        whenEmpty={
          <Empty title={isDifferencesOnly ? 'No differences' : 'No values'}>
            {isDifferencesOnly
              ? 'To make one, clear “Only differences” and edit a cell.'
              : 'None fits the filter.'}
          </Empty>
        }
      >
        {view.rows?.map((row) => (
          <ComparisonRow
            key={row.pointer}
            row={row}
            columns={columns}
            edits={edits}
            description={guide.descriptionOf(row)}
            setOpen={view.setOpen}
            reveal={view.reveal}
            isPicked={picked.has(row.pointer)}
            onPick={canCopy ? (pointer, isPicked) => pick([pointer], isPicked) : undefined}
          />
        ))}
      </KeyTable>
    </>
  );
}

interface CopyToolsProps {
  readonly columns: readonly Column[];
  readonly amount: number;
  readonly onCopy: (from: number, to: number) => void;
}

function CopyTools({ columns, amount, onCopy }: CopyToolsProps): ReactNode {
  const targets = [...columns.entries()].filter(([, { isWritable }]) => isWritable);
  const [to, setTo] = useState(targets.at(-1)?.[0] ?? 0);
  const [from, setFrom] = useState(columns.findLastIndex((_, at) => at !== to));
  const select = (
    label: string,
    value: number,
    set: (at: number) => void,
    among: typeof targets,
  ) => (
    <select aria-label={label} value={value} onChange={({ target }) => set(Number(target.value))}>
      {among.map(([at, { name }]) => (
        <option key={at} value={at}>
          {name}
        </option>
      ))}
    </select>
  );
  return (
    <span className="actions">
      {select('Copy from', from, setFrom, [...columns.entries()])}
      <ArrowRight />
      {select('Copy to', to, setTo, targets)}
      <button type="button" disabled={amount === 0 || from === to} onClick={() => onCopy(from, to)}>
        {amount === 0 ? 'Pick keys to copy' : `Copy ${count(amount, 'value')}`}
      </button>
    </span>
  );
}
