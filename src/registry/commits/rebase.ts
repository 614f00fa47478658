// What a commit does about the documents that were written after the revision that it started from.

import { StemmaError } from '../../core/errors.js';
import { currentValue, isDocument } from '../../core/kinds/index.js';
import { sourceOfValue, sourceValue } from '../../core/kinds/source.js';
import type { Write } from '../../core/model/writes.js';
import { altering, type Prepared } from '../../core/planning/prepare.js';
import { asWarning } from '../../core/warnings/mistakes.js';
import { JsonError } from '../../json/errors.js';
import { mergeThreeWays } from '../../json/merge.js';
import { lostComments, textsToMerge } from '../../json/source/comments.js';
import type { Source } from '../../json/source/source.js';
import { isObject } from '../../json/value.js';
import { groupBy } from '../../support/collections.js';
import { count, listSome, quote } from '../../support/text.js';
import type { Warning } from '../../wire/commits.js';
import { loadValues } from '../history/encoding.js';
import type { Timeline } from '../history/read-past.js';
import { runWithinMemory } from '../memory-guard.js';
import { editSourceAsync } from '../sources/parse-and-edit.js';
import { keptSource } from '../sources/read.js';

const MOST_PATHS = 1000;

export async function rebase(
  timeline: Timeline,
  prepared: Prepared,
  baseRevision: number,
  merges = false,
): Promise<Prepared> {
  const { snapshot, store } = timeline;
  if (baseRevision > snapshot.revision) {
    const message = `the base revision is ${baseRevision}, but the store is only at ${snapshot.revision}`;
    throw new StemmaError('revision_conflict', message);
  }
  const texts = prepared.wanted.filter((write) => isDocument(write) || write.kind === 'source');
  const overtaken = new Set<string>();
  for (const [kind, writes] of groupBy(texts, (write) => write.kind)) {
    for (const id of await store.records.writtenAfter(
      baseRevision,
      kind,
      writes.map(({ key }) => key),
    ))
      overtaken.add(id);
  }
  if (overtaken.size === 0) return prepared;
  if (!merges) {
    const conflicts = [...overtaken];
    throw new StemmaError(
      'revision_conflict',
      `${listSome(conflicts)} changed after revision ${baseRevision}`,
      { conflicts },
    );
  }

  const byId = groupBy(
    texts.filter(({ key }) => overtaken.has(key)),
    ({ key }) => key,
  );
  const replaced = new Set([...byId.values()].flat());
  const wanted = prepared.wanted.filter((write) => !replaced.has(write));
  const clashes = new Map<string, string[]>();
  const warnings: Warning[] = [];
  for (const [id, [document, source]] of byId) {
    const paths: string[] = [];
    const ours = sourceOfValue(source?.value);
    const writes = await merged(timeline, document as Write, ours, baseRevision, paths);
    wanted.push(...writes);
    if (paths.length > 0) clashes.set(id, paths);
    const kept = sourceOfValue(writes[1]?.value);
    if (!ours || !kept) continue;
    const base = await keptSource(timeline, id, baseRevision);
    const theirs = sourceOfValue(snapshot.sources.get(id));
    const lost = lostComments(base, [ours, theirs], kept);
    const advice = `the merge could not keep ${count(lost.length, 'new comment')}; write again ${listSome(
      lost.map((text) => quote(text)),
      3,
    )}`;
    if (lost.length > 0) warnings.push(asWarning(id, { code: 'drops_comments', path: '', advice }));
  }
  if (clashes.size === 0)
    return { wanted, writes: await runWithinMemory(altering(snapshot, wanted)), warnings };
  const places = [...clashes].flatMap(([id, paths]) =>
    paths.map((path) => (path ? `${id} at ${quote(path)}` : id)),
  );
  const details = {
    conflicts: [...clashes.keys()],
    paths: [...new Set([...clashes.values()].flat())].slice(0, MOST_PATHS),
  };
  throw new StemmaError(
    'revision_conflict',
    `${listSome(places)} changed differently after revision ${baseRevision}`,
    details,
  );
}

async function merged(
  timeline: Timeline,
  ours: Write,
  text: Source | undefined,
  baseRevision: number,
  conflicts: string[],
): Promise<Write[]> {
  const { snapshot, store } = timeline;
  const { kind, key } = ours;
  const [base] = await loadValues(store, baseRevision, kind, [key]);
  // A version that is only listed has no document to lose.
  const [was, mine, theirs] = [base?.value, ours.value, currentValue(snapshot, ours)].map(
    (value) => value ?? undefined,
  );
  const value = await runWithinMemory(mergeThreeWays(was, mine, theirs, conflicts));
  if (!isObject(value)) return ours.value ? [] : [ours];
  if (!text || conflicts.length > 0) return [{ kind, key, value }];

  const earlier = await keptSource(timeline, key, baseRevision);
  const candidates = textsToMerge(earlier, text, sourceOfValue(snapshot.sources.get(key)));
  for (const candidate of candidates) {
    const edited = await editSourceAsync(candidate, value).catch((error: unknown) => {
      // Lines from both sides need not parse together.
      if (!(error instanceof JsonError)) throw error;
    });
    if (edited)
      return [
        { kind, key, value },
        { kind: 'source', key, value: sourceValue(edited) },
      ];
  }
  return [{ kind, key, value }];
}
