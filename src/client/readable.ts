import { versionOf } from '../core/model/names.js';
import { type Hunk, hunksOf, type Shared, shareHunks } from '../json/differences.js';
import { EMPTY_OBJECT } from '../json/value.js';
import type { CommitResult } from '../wire/commits.js';
import type { Api } from './api.js';
import { unlessMissing } from './http.js';

/**
 * The impact of a dry run as people read it. An id that does not exist yet is marked `(new)`.
 *
 * @param isKnownNew Spares asking for an output that cannot be there.
 */
export async function readableImpact(
  api: Api,
  { revision, impact = [] }: CommitResult,
  isKnownNew: (id: string) => boolean = () => false,
): Promise<Shared[]> {
  const byId: [string, Hunk[]][] = [];
  for (const { id, patch } of impact) {
    const isNew = patch.every(({ op }) => op === 'add') && isKnownNew(id);
    const selected = isNew ? undefined : await unlessMissing(api.output(id, { at: revision }));
    const isExact = selected && versionOf(selected.id) === versionOf(id);
    const before = isExact ? selected.output : undefined;
    const hunks = hunksOf(before ?? EMPTY_OBJECT, patch);
    const blank: Hunk = [{ sign: '!', text: before ? 'removed' : 'empty' }];
    byId.push([before ? id : `${id} (new)`, hunks.length > 0 ? hunks : [blank]]);
  }
  return shareHunks(byId);
}
