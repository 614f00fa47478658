import { useInfiniteQuery, useQuery } from '@tanstack/react-query';
import { type ReactNode, useState } from 'react';
import { Link } from 'react-router';
import { describeValue, involvesCases } from '../../../core/conditions/words.js';
import { platformOf } from '../../../core/model/names.js';
import type { CommitEdits, LogItem, LogQuery } from '../../../wire/history.js';
import { api } from '../data/queries.js';
import { type Rights, useRights } from '../data/rights.js';
import { comparison, proposalPage } from '../links.js';
import { Time } from '../ui/labels.js';
import { Empty, Loaded } from '../ui/states.js';
import { UndoButton } from './undo-button.js';
import { gistOf, Writes } from './writes.js';

const PAGE = 30;

interface CommitListProps {
  /** The version whose history it is, if not the whole store's. */
  readonly id?: string;
  /** Only the commits that changed the version's output at this JSON Pointer. */
  readonly path?: string;
  readonly filter?: LogQuery;
  /** So many, and no way to older ones. */
  readonly most?: number;
}

export function CommitList({ id, path, filter = {}, most }: CommitListProps): ReactNode {
  const log = useInfiniteQuery({
    queryKey: ['history', id, path, filter, most],
    async queryFn({ pageParam: before }) {
      const limit = most ?? PAGE;
      if (id && path !== undefined) return api.keyHistory(id, { path, before, limit });
      const commits = await api.history(id, { ...filter, before, limit });
      return { commits, next: commits[PAGE - 1]?.revision };
    },
    initialPageParam: undefined as number | undefined,
    getNextPageParam: ({ next }) => next,
  });
  const whenEmpty = Object.values({ ...filter, path }).some(Boolean) ? (
    <Empty title="No commits">None fits the filter.</Empty>
  ) : (
    <Empty title="No commits yet">
      Every change will be listed here, with who made it and why.
    </Empty>
  );
  return (
    <Loaded query={log}>
      {({ pages }) =>
        pages[0]?.commits.length === 0 && !log.hasNextPage ? (
          whenEmpty
        ) : (
          <ul className="rows commits">
            {pages
              .flatMap(({ commits }) => commits)
              .map((commit) => (
                <CommitRow key={commit.revision} commit={commit} id={id} path={path} />
              ))}
            {log.hasNextPage && (
              <li>
                <button type="button" onClick={() => log.fetchNextPage()}>
                  Show older commits
                </button>
              </li>
            )}
          </ul>
        )
      }
    </Loaded>
  );
}

function CommitRow({ commit, id, path }: CommitListProps & { commit: LogItem }): ReactNode {
  const { revision, time, author, message, proposal, authors, approvers = [] } = commit;
  const rights = useRights();
  const [isOpen, setOpen] = useState(false);
  const query = useQuery({
    queryKey: ['commit', revision],
    queryFn: () => api.commitEdits(revision),
    staleTime: 'static',
  });
  return (
    <li>
      <details onToggle={({ currentTarget }) => setOpen(currentTarget.open)}>
        <summary>
          <span className="badge">#{revision}</span>
          <span className="grows">
            <span className={message ? undefined : 'muted'}>{message ?? 'Hidden from you'}</span>
            <small className={path === undefined ? 'gist' : 'gist whole'}>
              {path === undefined
                ? query.data
                  ? gistOf(query.data)
                  : '…'
                : describeKeyChange(commit)}
            </small>
          </span>
          {commit.override && <span className="badge danger">override: {commit.override}</span>}
          <span>
            {authors?.join(', ') ?? author}
            {approvers.length > 0 && (
              <span className="muted">, approved by {approvers.join(', ')}</span>
            )}
          </span>
          <Time iso={time} />
        </summary>
        {isOpen && (
          <Loaded query={query}>
            {(edits) => (
              <div className="commit">
                <Writes revision={revision} edits={edits} />
                <div className="actions">
                  {proposal && <Link to={proposalPage(proposal)}>See the proposal {proposal}</Link>}
                  {id && (
                    <Link to={comparison(`${id}@${revision - 1}`, `${id}@${revision}`)}>
                      See how this output changed
                    </Link>
                  )}
                  {author !== null && canRevert(edits, rights) && (
                    <UndoButton revision={revision} />
                  )}
                </div>
              </div>
            )}
          </Loaded>
        )}
      </details>
    </li>
  );
}

function describeKeyChange({ from, to, forgotten }: LogItem): string {
  const [was, is] = [from, to].map((value) =>
    value === undefined ? 'not set' : describeValue(value, involvesCases(value) ? 400 : 80),
  );
  return `${forgotten ? 'forgotten' : was} → ${is}`;
}

function canRevert({ writes }: CommitEdits, { canWrite, isAdmin }: Rights): boolean {
  const own = writes.filter(({ kind }) => kind !== 'proposal');
  return (
    own.length > 0 &&
    own.every(({ kind, key }) => (kind === 'settings' ? isAdmin : canWrite(platformOf(key))))
  );
}
