import { useInfiniteQuery, useQuery } from '@tanstack/react-query';
import { type ReactNode, useState } from 'react';
import { Link } from 'react-router';
import { platformOf } from '../../../core/model/names.js';
import type { CommitEdits, LogItem, LogQuery } from '../../../wire/history.js';
import { api } from '../data/queries.js';
import { type Rights, useRights } from '../data/rights.js';
import { comparison } from '../links.js';
import { ReviewDialog } from '../review/review-dialog.js';
import { Time } from '../ui/labels.js';
import { Opener } from '../ui/opener.js';
import { Empty, Loaded } from '../ui/states.js';
import { RestoreButton } from './restore-button.js';
import { gistOf, Writes } from './writes.js';

const PAGE = 30;

interface CommitListProps {
  /** The version whose history it is, if not the whole store's. */
  readonly id?: string;
  /** The document that each commit offers to restore. */
  readonly restores?: string;
  readonly filter?: LogQuery;
  /** So many, and no way to older ones. */
  readonly most?: number;
}

export function CommitList({ id, restores, filter = {}, most }: CommitListProps): ReactNode {
  const log = useInfiniteQuery({
    queryKey: ['history', id, filter, most],
    queryFn: ({ pageParam }) =>
      api.history(id, { ...filter, before: pageParam, limit: most ?? PAGE }),
    initialPageParam: undefined as number | undefined,
    getNextPageParam: (page) => page[PAGE - 1]?.revision,
  });
  const whenEmpty = Object.values(filter).some(Boolean) ? (
    <Empty title="No commits">None fits the filter.</Empty>
  ) : (
    <Empty title="No commits yet">
      Every change will be listed here, with who made it and why.
    </Empty>
  );
  return (
    <Loaded query={log}>
      {({ pages }) =>
        pages[0]?.length === 0 ? (
          whenEmpty
        ) : (
          <ul className="rows commits">
            {pages.flat().map((commit) => (
              <CommitRow key={commit.revision} commit={commit} id={id} restores={restores} />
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

function CommitRow({ commit, id, restores }: CommitListProps & { commit: LogItem }): ReactNode {
  const { revision, time, author, message } = commit;
  const rights = useRights();
  const [isOpen, setOpen] = useState(false);
  const query = useQuery({
    queryKey: ['commit', revision],
    queryFn: () => api.commitEdits(revision),
    staleTime: 'static',
  });
  const revert = (close: () => void) => (
    <ReviewDialog
      title={`Revert revision ${revision}`}
      action="Revert"
      write={(options) => api.revert(revision, options)}
      proposing={() => ({ revert: revision })}
      onClose={close}
    />
  );
  return (
    <li>
      <details onToggle={({ currentTarget }) => setOpen(currentTarget.open)}>
        <summary>
          <span className="badge">#{revision}</span>
          <span className="grows">
            <span className={message ? undefined : 'muted'}>{message ?? 'Hidden from you'}</span>
            <small className="gist">{query.data ? gistOf(query.data) : '…'}</small>
          </span>
          {commit.override && <span className="badge danger">override: {commit.override}</span>}
          <span>{author}</span>
          <Time iso={time} />
        </summary>
        {isOpen && (
          <Loaded query={query}>
            {(edits) => (
              <div className="commit">
                <Writes revision={revision} edits={edits} offersRestore={!restores} />
                <div className="actions">
                  {id && (
                    <Link to={comparison(`${id}@${revision - 1}`, `${id}@${revision}`)}>
                      See how this output changed
                    </Link>
                  )}
                  {restores && (
                    <RestoreButton
                      id={restores}
                      revision={revision}
                      isDeletion={edits.writes.some(
                        ({ key, state }) => key === restores && state === 'deleted',
                      )}
                    />
                  )}
                  {author !== null && canRevert(edits, rights) && (
                    <Opener opens={revert}>Revert…</Opener>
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

function canRevert({ writes }: CommitEdits, { canWrite }: Rights): boolean {
  const own = writes.filter(({ kind }) => kind !== 'proposal');
  return own.length > 0 && own.every(({ key }) => canWrite(platformOf(key)));
}
