import { useQuery } from '@tanstack/react-query';
import { useMemo } from 'react';
import { SchemaView } from '../../../core/insight/schema-view.js';
import { platformOf } from '../../../core/model/names.js';
import { api } from '../data/queries.js';
import { useRights } from '../data/rights.js';
import type { Outline } from '../drafts/draft-jobs.js';
import { outlineOf } from '../drafts/texts.js';
import type { Row } from './rows.js';
import type { Tree } from './tree.js';

const MOST_SOURCES_READ = 8;

/** What the contracts and the comments say of an output's keys. */
export interface Guide {
  schemaAt(path: readonly string[]): SchemaView;
  descriptionOf(row: Row): string | undefined;
}

/** For each id. Only those who may write one can read its contracts. */
export function useSchemas(ids: readonly string[]): readonly SchemaView[] {
  const { canWrite } = useRights();
  async function read(id: string): Promise<SchemaView> {
    const bindings = canWrite(platformOf(id)) ? await api.bindings(id) : undefined;
    return SchemaView.of(bindings?.map(({ schema }) => schema) ?? []);
  }
  return (
    useQuery({ queryKey: ['bindings', ids], queryFn: () => Promise.all(ids.map(read)) }).data ?? []
  );
}

export function schemaAt(root: SchemaView, path: readonly string[]): SchemaView {
  return path.reduce((view, key) => view.member(key), root);
}

/** @param own The outline of the document that is being edited, which may have other comments by now. */
export function useGuide(schema: SchemaView, tree: Tree | undefined, own?: Outline): Guide {
  const ids = (tree?.sources ?? [])
    .filter((id) => !own || id !== tree?.editedId)
    .slice(0, MOST_SOURCES_READ)
    .sort();
  const { data: outlines } = useQuery({
    queryKey: ['outlines', ids],
    staleTime: 'static',
    placeholderData: (last) => last,
    queryFn: async () =>
      new Map(
        await Promise.all(
          ids.map(async (id) => [id, await outlineOf((await api.source(id)).text)] as const),
        ),
      ),
  });
  return useMemo(
    () => ({
      schemaAt: (path) => schemaAt(schema, path),
      descriptionOf({ path, pointer, places: [place] }) {
        // An override seldom repeats what the key is for, so those that it overrides are asked too.
        const writers = place?.run
          ? [place.run.source, ...place.run.overrides]
          : [...(outlines?.keys() ?? [])];
        const notes = [own, ...writers.map((id) => outlines?.get(id ?? ''))].map((each) =>
          each?.notes.get(pointer),
        );
        return schemaAt(schema, path).description ?? notes.find(Boolean);
      },
    }),
    [schema, outlines, own],
  );
}
