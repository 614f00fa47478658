import { Fragment, type ReactNode } from 'react';
import { Link } from 'react-router';
import { parsePointer } from '../../../json/pointer.js';
import type { CommitEdits } from '../../../wire/history.js';
import { comparison } from '../links.js';
import { describeSecret } from '../secrets/masks.js';
import { RestoreButton } from './restore-button.js';

type Write = CommitEdits['writes'][number];

const VERBS = { added: 'Added', changed: 'Changed', deleted: 'Deleted' };
const NOUNS: Readonly<Record<string, string>> = {
  version: '',
  overlay: '',
  source: 'the comments of ',
};
const EDITS_IN_GIST = 2;
const WRITES_IN_GIST = 3;

function titleOf({ state, kind, key }: Write): string {
  if (kind === 'settings') return 'Changed the settings of the store';
  if (kind === 'secret') return `${VERBS[state]} ${describeSecret(key)}`;
  return `${VERBS[state]} ${NOUNS[kind] ?? `the ${kind} `}${key}`;
}

/** Those of a secret are only masks, which say no more than its title. */
function editsOf({ kind, edits }: Write): Write['edits'] {
  return kind === 'secret' ? [] : edits;
}

function dotted(pointer: string): string {
  return (parsePointer(pointer)?.join('.') ?? pointer)
    .replace(/\.?@unset$/, ' (removed keys)')
    .trim();
}

/** What a commit changed, in one line. */
export function gistOf({ writes, writeCount }: CommitEdits): string {
  // Of a landing, the end of its proposal goes without saying.
  const own = writes.filter(({ kind }) => kind !== 'proposal');
  const notable = own.length > 0 ? own : writes;
  const told = notable.slice(0, WRITES_IN_GIST).map((write) => {
    const edits = editsOf(write)
      .slice(0, EDITS_IN_GIST)
      .map(
        ({ path, from, to }) =>
          `${dotted(path)} ${from === undefined ? '=' : `${from} →`} ${to ?? 'removed'}`,
      );
    const more =
      write.editCount > edits.length ? ` and ${write.editCount - edits.length} more` : '';
    const name = write.kind === 'settings' ? 'Settings' : write.key;
    return edits.length > 0 ? `${name}: ${edits.join(', ')}${more}` : titleOf(write);
  });
  const left = writeCount - told.length - (writes.length - notable.length);
  if (left > 0) told.push(`${left.toLocaleString()} more`);
  return told.join(' · ') || 'Nothing that you can read';
}

interface WritesProps {
  readonly revision: number;
  readonly edits: CommitEdits;
}

export function Writes({ revision, edits: { writes, writeCount } }: WritesProps): ReactNode {
  return (
    <ul className="rows">
      {writes.map((write) => {
        const { kind, key, state, editCount } = write;
        const edits = editsOf(write);
        const isDocument = kind === 'version' || kind === 'overlay' || kind === 'source';
        return (
          <li key={`${kind} ${key}`}>
            <span className="id grows">{titleOf(write)}</span>
            {kind === 'version' && (
              <Link to={comparison(`${key}@${revision - 1}`, `${key}@${revision}`, 'content')}>
                See the edit
              </Link>
            )}
            {isDocument && (
              <RestoreButton
                id={key}
                revision={revision}
                isDeletion={state === 'deleted' && kind !== 'source'}
              />
            )}
            {edits.length > 0 && (
              <div className="patch">
                {edits.map(({ path, from, to }) => (
                  <Fragment key={path}>
                    {from && <del>{`− ${dotted(path)}: ${from}`}</del>}
                    {to && <ins>{`+ ${dotted(path)}: ${to}`}</ins>}
                  </Fragment>
                ))}
                {editCount > edits.length && <p>and {editCount - edits.length} more</p>}
              </div>
            )}
          </li>
        );
      })}
      {writeCount > writes.length && (
        <li className="muted">and {(writeCount - writes.length).toLocaleString()} more</li>
      )}
    </ul>
  );
}
