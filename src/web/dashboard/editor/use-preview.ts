import { useQuery } from '@tanstack/react-query';
import { useEffect, useState } from 'react';
import { requireObject } from '../../../json/errors.js';
import { parseJsonTask } from '../../../json/parse-json.js';
import { parseDocument } from '../../../json/read.js';
import { guessSource } from '../../../json/source/source.js';
import type { JsonObject } from '../../../json/value.js';
import { runInSlices } from '../../../support/task.js';
import { api } from '../data/queries.js';
import { type Listing, listOutput } from './listing.js';

const PAUSE_MS = 250;
/** A large draft costs more to preview, so it waits for a longer pause in the typing. */
const CHARACTERS_PER_EXTRA_MS = 4000;

export interface Preview {
  /** The last output that there was, which stays while the draft has an error. */
  readonly listing: Listing | undefined;
  readonly error: Error | null;
  /** The text that the error is about. */
  readonly text: string | undefined;
}

export async function parseDraft(text: string): Promise<JsonObject> {
  const source = guessSource(text);
  return source.format === 'yaml'
    ? parseDocument(source)
    : requireObject(await runInSlices(parseJsonTask(text)));
}

/** The output of a draft as it is typed or, with no draft, that of the saved document. */
export function usePreview(id: string, draft: string | undefined): Preview {
  // Numbered, because a query's key is hashed on every render and a draft can be megabytes.
  const [settled, setSettled] = useState({ text: draft, serial: 0 });
  useEffect(() => {
    const settle = () =>
      setSettled((last) => (last.text === draft ? last : { text: draft, serial: last.serial + 1 }));
    const timer = setTimeout(
      settle,
      draft === undefined ? 0 : PAUSE_MS + draft.length / CHARACTERS_PER_EXTRA_MS,
    );
    return () => clearTimeout(timer);
  }, [draft]);

  const { data, error } = useQuery({
    queryKey: ['preview', id, settled.serial],
    queryFn: async ({ signal }) => {
      const content = settled.text === undefined ? undefined : await parseDraft(settled.text);
      return runInSlices(listOutput(await api.annotated(id, content, signal)));
    },
  });

  const [listing, setListing] = useState(data);
  if (data && data !== listing) setListing(data);
  return { listing, error, text: settled.text };
}
