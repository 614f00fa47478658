import { useInfiniteQuery } from '@tanstack/react-query';
import { ShieldCheck } from 'lucide-react';
import { type ReactNode, useId, useState } from 'react';
import {
  describeOutputs,
  groupEdits,
  NO_VALUE_DIFFERS,
  type Shared,
  shareDifferences,
} from '../../../client/readable.js';
import type { Hunk } from '../../../json/hunks.js';
import { count } from '../../../support/text.js';
import type { CommitResult, Difference, Edit } from '../../../wire/commits.js';
import { describeSecret } from '../secrets/masks.js';
import { Choices } from '../ui/choices.js';
import { Problem } from '../ui/states.js';

const AT_A_TIME = 20;
const LINES_AT_A_TIME = 200;
const IDS_IN_SUMMARY = 4;
const TAGS = { '-': 'del', '+': 'ins', '!': 'p' } as const;

export interface ChangesProps {
  readonly result: CommitResult;
  /** Gives the same result from an offset into its edits and differences. */
  readonly pageAt: (offset: number) => Promise<CommitResult>;
}

/** The items of one of a result's lists, as far as they are loaded, and a way to load the next. */
function usePages<Item>(
  { result, pageAt }: ChangesProps,
  itemsOf: (page: CommitResult) => readonly Item[] | undefined,
): { items: Item[]; pages: CommitResult[]; loadMore: () => void; error: unknown } {
  const first = itemsOf(result)?.length ?? 0;
  const later = useInfiniteQuery({
    queryKey: ['more changes', useId(), result.revision],
    queryFn: ({ pageParam }) => pageAt(pageParam),
    initialPageParam: first,
    getNextPageParam: (page, _, offset) => offset + (itemsOf(page)?.length ?? 0),
    enabled: false,
  });
  const pages = [result, ...(later.data?.pages ?? [])];
  const items = pages.flatMap((page) => itemsOf(page) ?? []);
  return { items, pages, loadMore: () => later.fetchNextPage(), error: later.error };
}

/** What a change does to outputs: guarded ones first, and then the rarest. */
export function Differences(props: ChangesProps): ReactNode {
  const { changed, changedCount, differenceCount = 0 } = props.result;
  const { items, loadMore, error } = usePages<Difference>(props, (page) => page.differences);
  const [shown, setShown] = useState(AT_A_TIME);
  const [chosen, setChosen] = useState('');
  const names = [...new Set(items.flatMap(({ environments }) => environments))].sort();
  const name = names.includes(chosen) ? chosen : '';
  const fitting = name ? items.filter(({ environments }) => environments.includes(name)) : items;
  const { groups } = shareDifferences(fitting);
  const unloaded = differenceCount - items.length;
  if (changedCount > 0 && differenceCount === 0)
    return (
      <p className="muted">
        {describeOutputs({ ids: changed, count: changedCount }, IDS_IN_SUMMARY)}. {NO_VALUE_DIFFERS}
      </p>
    );
  return (
    <>
      {names.length > 1 && groups.length + Number(name !== '') > 1 && (
        <Choices
          label="Environment"
          choices={['', ...names].map((each) => [each, each || 'All'])}
          value={name}
          onChange={setChosen}
        />
      )}
      {groups.slice(0, shown).map((group) => (
        <SharedChanges
          key={`${group.ids} ${group.count} ${group.hunks[0]?.[0]?.text}`}
          {...group}
        />
      ))}
      <Problem error={error} />
      <NotShown
        left={groups.slice(shown).reduce((sum, { hunks }) => sum + hunks.length, unloaded)}
        noun="change"
        onMore={() => (groups.length > shown ? setShown(shown + AT_A_TIME) : loadMore())}
      />
    </>
  );
}

function SharedChanges(group: Shared): ReactNode {
  const { count: outputs, environments, guarded, hunks } = group;
  return (
    <details className="panel difference" open>
      <summary>
        {guarded && (
          <span className="badge warning">
            <ShieldCheck /> guarded
          </span>
        )}{' '}
        <span className="id">{describeOutputs(group, IDS_IN_SUMMARY)}</span>{' '}
        <span className="muted">
          {count(outputs, 'output')}
          {environments.length > 0 && `, in ${environments.join(', ')}`}
        </span>
      </summary>
      <Patch hunks={hunks} />
    </details>
  );
}

/** What a change itself writes. */
export function Edits(props: ChangesProps): ReactNode {
  const { items, pages, loadMore, error } = usePages<Edit>(props, (page) => page.edits);
  const comparedWith = Object.assign({}, ...pages.map((page) => page.comparedWith));
  return (
    <>
      <EditGroups
        edits={items}
        comparedWith={comparedWith}
        unloaded={(props.result.editCount ?? 0) - items.length}
        loadMore={loadMore}
      />
      <Problem error={error} />
    </>
  );
}

interface EditGroupsProps extends Pick<CommitResult, 'comparedWith'> {
  readonly edits: readonly Edit[];
  readonly unloaded: number;
  readonly loadMore?: () => void;
}

export function EditGroups({
  edits,
  comparedWith,
  unloaded,
  loadMore,
}: EditGroupsProps): ReactNode {
  const [shown, setShown] = useState(AT_A_TIME);
  const isSecret = ({ kind }: Edit) => kind === 'secret';
  const groups = [
    ...edits.filter(isSecret).map(groupOfSecret),
    ...groupEdits(
      edits.filter((edit) => !isSecret(edit)),
      comparedWith,
    ),
  ];
  return (
    <>
      {groups.slice(0, shown).map(({ title, hunks }) => (
        <details key={title} className="panel edit" open>
          <summary>
            <span className="id">{title}</span>
          </summary>
          <Patch hunks={hunks} />
        </details>
      ))}
      <NotShown
        left={groups.slice(shown).reduce((sum, { hunks }) => sum + hunks.length, unloaded)}
        noun="edit"
        onMore={groups.length > shown ? () => setShown(shown + AT_A_TIME) : loadMore}
      />
    </>
  );
}

/** In words, since the masks of a dry run are not those that will be saved. */
function groupOfSecret({ key, from, to }: Edit): { title: string; hunks: Hunk[] } {
  const old = from ? [{ sign: '-', text: 'its old value' } as const] : [];
  const given = to ? [{ sign: '+', text: 'a new value, which is not shown' } as const] : [];
  return { title: describeSecret(key), hunks: [[...old, ...given]] };
}

export function Patch({ hunks }: { hunks: readonly Hunk[] }): ReactNode {
  const [shown, setShown] = useState(LINES_AT_A_TIME);
  return (
    <div className="patch">
      {[...hunks.slice(0, shown).flat().entries()].map(([place, { sign, text }]) => {
        const Tag = TAGS[sign];
        return <Tag key={place}>{`${sign === '-' ? '−' : sign} ${text}`}</Tag>;
      })}
      <NotShown
        left={hunks.length - shown}
        noun="change"
        onMore={() => setShown(shown + LINES_AT_A_TIME)}
      />
    </div>
  );
}

function NotShown({
  left,
  noun,
  onMore,
}: {
  left: number;
  noun: string;
  onMore?: () => void;
}): ReactNode {
  if (left <= 0) return null;
  return (
    <div className="notice warning">
      <span>Not shown: {count(left, `more ${noun}`)}.</span>
      {onMore && (
        <button type="button" onClick={onMore}>
          Show more
        </button>
      )}
    </div>
  );
}
