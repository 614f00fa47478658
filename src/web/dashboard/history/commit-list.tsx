import { useInfiniteQuery, useQuery } from '@tanstack/react-query';
import { type ReactNode, useState } from 'react';
import { Link } from 'react-router';
import { platformOf } from '../../../core/model/names.js';
import type { CommitDetails, LogItem } from '../../../wire/history.js';
import { api } from '../data/queries.js';
import { type Rights, useRights } from '../data/rights.js';
import { comparison } from '../links.js';
import { ReviewDialog } from '../review/review-dialog.js';
import { Time } from '../ui/labels.js';
import { Opener } from '../ui/opener.js';
import { Rows } from '../ui/rows.js';
import { Empty, Loaded } from '../ui/states.js';

const PAGE = 30;

/** The history of one version or, with no id, of the whole store. */
export function CommitList({ id }: { id?: string }): ReactNode {
  const log = useInfiniteQuery({
    queryKey: ['history', id],
    queryFn: ({ pageParam }) => api.history(id, { before: pageParam, limit: PAGE }),
    initialPageParam: undefined as number | undefined,
    getNextPageParam: (page) => page[PAGE - 1]?.revision,
  });
  return (
    <Loaded query={log}>
      {({ pages }) =>
        pages[0]?.length === 0 ? (
          <Empty title="No commits yet">
            Every change will be listed here, with who made it and why.
          </Empty>
        ) : (
          <ul className="rows commits">
            {pages.flat().map((commit) => (
              <CommitRow key={commit.revision} commit={commit} id={id} />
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

function CommitRow({ commit, id }: { commit: LogItem; id: string | undefined }): ReactNode {
  const { revision, time, author, message } = commit;
  const [isOpen, setOpen] = useState(false);
  return (
    <li>
      <details onToggle={({ currentTarget }) => setOpen(currentTarget.open)}>
        <summary>
          <span className="badge">#{revision}</span>
          <span className={message ? 'grows' : 'grows muted'}>
            {message || (message === null ? 'Hidden from you' : 'No message')}
          </span>
          {commit.override && <span className="badge danger">override: {commit.override}</span>}
          <span>{author}</span>
          <Time iso={time} />
        </summary>
        {isOpen && <CommitWrites revision={revision} id={id} />}
      </details>
    </li>
  );
}

function CommitWrites({ revision, id }: { revision: number; id: string | undefined }): ReactNode {
  const rights = useRights();
  const details = useQuery({
    queryKey: ['commit', revision],
    queryFn: () => api.commitDetails(revision),
    staleTime: 'static',
  });
  const changeOf = (key: string, side: string) =>
    comparison(`${key}@${revision - 1}`, `${key}@${revision}`, side);
  return (
    <Loaded query={details}>
      {(commit) => (
        <div className="commit">
          <Rows items={commit.writes}>
            {({ kind, key, deleted }) => (
              <li key={`${kind} ${key}`}>
                <span className="muted">
                  {deleted ? 'Deleted' : 'Wrote'} {kind}
                </span>
                <span className="id grows">{key}</span>
                {kind === 'version' && <Link to={changeOf(key, 'content')}>See the edit</Link>}
              </li>
            )}
          </Rows>
          <div className="actions">
            {id && <Link to={changeOf(id, 'output')}>See how this output changed</Link>}
            {canRevert(commit, rights) && (
              <Opener
                opens={(close) => (
                  <ReviewDialog
                    title={`Revert revision ${revision}`}
                    action="Revert"
                    write={(query) => api.revert(revision, query)}
                    proposing={() => ({ revert: revision })}
                    onClose={close}
                  />
                )}
              >
                Revert…
              </Opener>
            )}
          </div>
        </div>
      )}
    </Loaded>
  );
}

/** A commit whose author is shown is one whose writes are all shown too. */
function canRevert({ author, writes }: CommitDetails, { canWrite }: Rights): boolean {
  const own = writes.filter(({ kind }) => kind !== 'proposal');
  return author !== null && own.length > 0 && own.every(({ key }) => canWrite(platformOf(key)));
}
