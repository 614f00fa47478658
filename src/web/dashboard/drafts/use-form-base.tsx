import { type ReactNode, useState } from 'react';
import { groupEdits } from '../../../client/readable.js';
import { restoreAt } from '../../../core/model/value-edits.js';
import { equal } from '../../../json/equal.js';
import { mergeThreeWays } from '../../../json/merge.js';
import { fromPlain, toPlain } from '../../../json/plain.js';
import { parsePointer, valueAt } from '../../../json/pointer.js';
import { printJson } from '../../../json/print.js';
import { EMPTY_OBJECT, type JsonObject, type Slot } from '../../../json/value.js';
import { Comparer } from '../../../json/value-changes.js';
import { runAtOnce } from '../../../support/task.js';
import { headRevision } from '../data/queries.js';
import { Patch } from '../review/changes.js';
import { ConflictDialog } from './conflict-dialog.js';

interface FormBase<Terms> {
  /** Gives the terms to save, and the revision that they are made on; or nothing, if the person gives up. */
  settle(
    ours: Terms,
    subject: string,
    read: () => Promise<Terms | undefined>,
  ): Promise<{ terms: Terms; baseRevision: number } | undefined>;
  readonly conflict: ReactNode;
}

function exact(terms: object | undefined): JsonObject | undefined {
  return (
    terms &&
    (fromPlain(
      Object.fromEntries(Object.entries(terms).filter(([, value]) => value !== undefined)),
    ) as JsonObject)
  );
}

/** A form is a draft too: its edits are of the record as it was when the form opened. Any change by others is shown. */
export function useFormBase<Terms extends object>(shown: Terms | undefined): FormBase<Terms> {
  const [base] = useState(() => exact(shown));
  const [conflict, setConflict] = useState<ReactNode>();

  const settle: FormBase<Terms>['settle'] = async (ours, subject, read) => {
    const baseRevision = await headRevision();
    const theirs = exact(await read());
    if (equal(theirs, base)) return { terms: ours, baseRevision };
    if (!base) throw new Error(`${subject} exists already`);

    const mine = exact(ours) as JsonObject;
    const conflicts: string[] = theirs ? [] : [''];
    const merged = theirs
      ? (runAtOnce(
          mergeThreeWays(base, mine, theirs, { conflicts, prefers: 'ours' }),
        ) as JsonObject)
      : mine;
    const at = (side: Slot, path: string) => {
      const value = side && valueAt(side, parsePointer(path) ?? []);
      return value === undefined ? undefined : printJson(value);
    };
    const changes = theirs ? runAtOnce(new Comparer().changes(base, theirs)) : [];
    const [edits] = groupEdits(changes.map((change) => ({ kind: '', key: '', ...change })));
    const kept = await new Promise<string[] | undefined>((resolve) =>
      setConflict(
        <ConflictDialog
          subject={subject}
          clashes={conflicts.map((path) => ({
            path,
            mine: at(mine, path),
            theirs: at(theirs, path),
          }))}
          onChoose={resolve}
          onClose={() => resolve(undefined)}
        >
          {edits && (
            <section className="panel" aria-label="What they changed">
              <Patch hunks={edits.hunks} />
            </section>
          )}
        </ConflictDialog>,
      ),
    );
    setConflict(undefined);
    if (!kept || kept.includes('')) return undefined;
    const chosen = kept.reduce(
      (terms, path) => restoreAt(terms, theirs ?? EMPTY_OBJECT, parsePointer(path) ?? []),
      merged,
    );
    // A schema stays exact, as its numbers may be too long for a double.
    const fields = Array.from(chosen, ([name, value]) => [
      name,
      name === 'schema' ? value : toPlain(value),
    ]);
    return { terms: Object.fromEntries(fields), baseRevision };
  };
  return { settle, conflict };
}
