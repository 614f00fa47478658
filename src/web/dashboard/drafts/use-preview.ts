import { useQuery } from '@tanstack/react-query';
import { useEffect, useId, useState } from 'react';
import { ApiError } from '../../../client/http.js';
import { runInSlices, type Task } from '../../../support/task.js';
import type { Annotated } from '../../../wire/insight.js';
import type { Asker } from '../conditions/asker.js';
import { api } from '../data/queries.js';
import { editedIdOf } from '../values/tree.js';
import { changesOf, type Unsaved } from './changes.js';
import type { Shown } from './editing.js';
import { drafts } from './store.js';

/** A large draft costs more to preview, so it waits for a longer pause in the typing. */
const CHARACTERS_PER_EXTRA_MS = 4000;

export interface Preview<Laid> {
  /** One for each id: the last that there were, which stay while a draft has an error. */
  readonly data: readonly Laid[] | undefined;
  readonly error: Error | null;
  /** The drafts that those are about. */
  readonly previewed: readonly Unsaved[];
  /** Whether the data is of the drafts as they are now. */
  readonly isCurrent: boolean;
  refetch(): unknown;
}

/**
 * The outputs of some ids, with the drafts in place.
 *
 * @param layOut Makes one ready to be shown. It must be the same function at every render.
 */
export function usePreview<Laid>(
  ids: readonly string[],
  unsaved: readonly Unsaved[],
  layOut: (annotated: Annotated, id: string, shown: Shown) => Task<Laid>,
  { pauseMs = 0, asker }: { pauseMs?: number; asker?: Asker } = {},
): Preview<Laid> {
  // Numbered, because a query's key is hashed on every render and a draft can be megabytes.
  const [settled, setSettled] = useState({ unsaved, drafts: drafts.all, serial: 0 });
  const { all } = drafts;
  const isSettled =
    unsaved.length === settled.unsaved.length &&
    unsaved.every(
      ({ id, text }, at) => id === settled.unsaved[at]?.id && text === settled.unsaved[at].text,
    );
  useEffect(() => {
    if (isSettled) return undefined;
    const length = Math.max(0, ...unsaved.map(({ text }) => text.length));
    const timer = setTimeout(
      () => setSettled((last) => ({ unsaved, drafts: all, serial: last.serial + 1 })),
      pauseMs && length && pauseMs + length / CHARACTERS_PER_EXTRA_MS,
    );
    return () => clearTimeout(timer);
  }, [unsaved, all, isSettled, pauseMs]);

  async function layOutAll(
    some: readonly Unsaved[],
    signal: AbortSignal,
    checks = false,
  ): Promise<Laid[]> {
    const changes = await changesOf(some);
    const [{ expressions: hasExpressions }, ...outputs] = await Promise.all([
      api.settings(),
      ...ids.map((id, at) =>
        api.annotated(id, changes, signal, (checks && at === 0) || undefined, asker),
      ),
    ]);
    const layOutOne = (
      { revision, proposal, ...annotated }: (typeof outputs)[number],
      at: number,
    ) => {
      const id = ids[at] as string;
      const draft = settled.drafts.get(editedIdOf(id));
      return runInSlices(
        layOut(annotated, id, { revision, draft, hasExpressions, asker, proposal }),
      );
    };
    return Promise.all(outputs.map(layOutOne));
  }
  const {
    data: found,
    error,
    isPending,
    refetch,
  } = useQuery({
    queryKey: ['preview', useId(), ids, settled.serial, asker],
    async queryFn({ signal }): Promise<{ laid: Laid[]; problem?: Error }> {
      try {
        return { laid: await layOutAll(settled.unsaved, signal, true) };
      } catch (problem) {
        if (problem instanceof ApiError && problem.code === 'contract_violation')
          return { laid: await layOutAll(settled.unsaved, signal), problem };
        // A draft of another document must not blank this one.
        const own = settled.unsaved.filter(({ id }) => ids.map(editedIdOf).includes(id));
        if (own.length === settled.unsaved.length) throw problem;
        return { laid: await layOutAll(own, signal), problem: problem as Error };
      }
    },
  });
  const data = found?.laid;
  const [last, setLast] = useState({ data, of: String(ids) });
  if (data && data !== last.data) setLast({ data, of: String(ids) });
  return {
    data: data ?? (last.of === String(ids) ? last.data : undefined),
    error: error ?? found?.problem ?? null,
    previewed: settled.unsaved,
    isCurrent: isSettled && !isPending && !error,
    refetch,
  };
}
