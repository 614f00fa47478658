import { useQuery } from '@tanstack/react-query';
import { useEffect, useId, useState } from 'react';
import { saving } from '../../../core/model/changes.js';
import { requireObject } from '../../../json/errors.js';
import { parseJsonTask } from '../../../json/parse-json.js';
import { parseDocument } from '../../../json/read.js';
import { guessSource, type Source } from '../../../json/source/source.js';
import type { JsonObject } from '../../../json/value.js';
import { runInSlices, type Task } from '../../../support/task.js';
import type { Change } from '../../../wire/commits.js';
import type { Annotated } from '../../../wire/insight.js';
import { api } from '../data/queries.js';
import type { Unsaved } from './use-workspace.js';

/** A large draft costs more to preview, so it waits for a longer pause in the typing. */
const CHARACTERS_PER_EXTRA_MS = 4000;

export interface Preview<Shown> {
  /** One for each id: the last that there were, which stay while a draft has an error. */
  readonly data: readonly Shown[] | undefined;
  readonly error: Error | null;
  /** The drafts that those are about. */
  readonly previewed: readonly Unsaved[];
  /** Whether those are the drafts as they are now. */
  readonly isCurrent: boolean;
  refetch(): unknown;
}

export async function changesOf(unsaved: readonly Unsaved[], keepsText = false): Promise<Change[]> {
  const changes: Change[] = [];
  for (const { id, text } of unsaved) {
    const source = guessSource(text);
    const content = await parseDraft(source).catch((error: Error) => {
      throw new Error(`${id}: ${error.message}`, { cause: { id, error } });
    });
    changes.push(saving(id, content, keepsText ? source : undefined));
  }
  return changes;
}

async function parseDraft(source: Source): Promise<JsonObject> {
  return source.format === 'yaml'
    ? parseDocument(source)
    : requireObject(await runInSlices(parseJsonTask(source.text)));
}

/**
 * The outputs of some ids, with the drafts in place.
 *
 * @param layOut Makes one ready to be shown. It must be the same function at every render.
 */
export function usePreview<Shown>(
  ids: readonly string[],
  unsaved: readonly Unsaved[],
  layOut: (annotated: Annotated, id: string) => Task<Shown>,
  pauseMs = 0,
): Preview<Shown> {
  // Numbered, because a query's key is hashed on every render and a draft can be megabytes.
  const [settled, setSettled] = useState({ unsaved, serial: 0 });
  const isSettled =
    unsaved.length === settled.unsaved.length &&
    unsaved.every(
      ({ id, text }, at) => id === settled.unsaved[at]?.id && text === settled.unsaved[at].text,
    );
  useEffect(() => {
    if (isSettled) return undefined;
    const length = Math.max(0, ...unsaved.map(({ text }) => text.length));
    const timer = setTimeout(
      () => setSettled((last) => ({ unsaved, serial: last.serial + 1 })),
      pauseMs && length && pauseMs + length / CHARACTERS_PER_EXTRA_MS,
    );
    return () => clearTimeout(timer);
  }, [unsaved, isSettled, pauseMs]);

  const { data, error, isPending, refetch } = useQuery({
    queryKey: ['preview', useId(), ids, settled.serial],
    queryFn: async ({ signal }) => {
      const changes = await changesOf(settled.unsaved);
      return Promise.all(
        ids.map(async (id) => runInSlices(layOut(await api.annotated(id, changes, signal), id))),
      );
    },
  });
  const [last, setLast] = useState({ data, of: String(ids) });
  if (data && data !== last.data) setLast({ data, of: String(ids) });
  return {
    data: data ?? (last.of === String(ids) ? last.data : undefined),
    error,
    previewed: settled.unsaved,
    isCurrent: isSettled && !isPending,
    refetch,
  };
}
