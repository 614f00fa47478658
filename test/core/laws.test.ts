// The invariants at the top of src/core/planning/cascade.ts.
import fc from 'fast-check';
import { expect, it, onTestFinished, vi } from 'vitest';
import { EMPTY_SNAPSHOT } from '../../src/core/model/snapshot.js';
import { Entry } from '../../src/core/output/entry.js';
import { preview } from '../../src/core/planning/plan.js';
import { printJson } from '../../src/json/print.js';
import { runAtOnce } from '../../src/support/task.js';
import { composedEdits, composedFamilies } from '../support/composed.js';
import { apply, puts, refusal, snapshotOf } from '../support/core.js';
import { isTrueOf } from '../support/deltas.js';
import { edited, edits, families, putsOf } from '../support/edits.js';
import { ModelRefusal, modelApply, modelOutputs } from '../support/model.js';

function isAccepted(state) {
  try {
    return Boolean(modelOutputs(state));
  } catch (error) {
    if (error instanceof ModelRefusal) return false;
    throw error;
  }
}

it.each([
  ['any family', families(7), edits, 0],
  ['a family with parts and spreads', composedFamilies(6), composedEdits, 100],
])('holds its invariants through small edits of %s', (_, family, edit, leastRefused) => {
  const seen = { sure: 0, masked: 0, refused: 0 };
  const commits = fc.array(fc.array(fc.tuple(fc.nat(2), edit), { minLength: 1, maxLength: 2 }));
  fc.assert(
    fc.property(family, commits, (start, rounds) => {
      let [documents, state, snapshot] = [[], new Map(), EMPTY_SNAPSHOT];
      for (const round of [undefined, ...rounds]) {
        const drafts = [...(round ? documents : start)];
        if (round?.some(([n]) => !drafts[n])) return;
        for (const [n, each] of round ?? []) drafts[n] = edited(drafts[n], each);
        const changes = putsOf(round?.map(([n]) => [n, drafts[n]]) ?? drafts.entries());
        const next = modelApply(state, changes);
        if (!isAccepted(next)) {
          expect(refusal(() => apply(snapshot, changes)).code).toMatch(
            /^(unresolved_reference|invalid_directive)$/,
          );
          seen.refused++;
          continue;
        }
        const was = modelOutputs(state);
        [documents, state] = [drafts, next];
        const { after, changed, deltas, writes } = apply(snapshot, changes);
        const now = modelOutputs(state);
        expect(changed).toEqual([...now.keys()].filter((id) => now.get(id) !== was.get(id)));

        for (const [id, text] of round ? now : []) {
          const [old, entry] = [snapshot.entries.get(id), after.entries.get(id)];
          const isSame = was.get(id) === text;
          const isWritten = writes.some(({ key }) => key === id);
          expect({
            outputs: [printJson(old.output), printJson(entry.output)],
            hasDelta: deltas.has(id),
            isTrue: isTrueOf(deltas.get(id), old.output, entry.output),
            hasOwnParents: [...entry.parents.values()].every(
              (it) => it === after.entries.get(it.id),
            ),
            keepsStamp: entry.stamp === old.stamp,
          }).toEqual({
            outputs: [was.get(id), text],
            hasDelta: !isSame,
            isTrue: true,
            hasOwnParents: true,
            keepsStamp: isSame && !isWritten,
          });
          if (!isWritten && entry !== old) seen[isSame ? 'masked' : 'sure']++;
        }
        snapshot = after;
      }
    }),
    { numRuns: Number(process.env.FUZZ_RUNS ?? 400) },
  );
  expect(Math.min(seen.sure, seen.masked)).toBeGreaterThan(500);
  expect(seen.refused).toBeGreaterThanOrEqual(leastRefused);
});

it.each([
  ['inherits it', {}, true],
  ['overrides it', { o: { n: 0 } }, false],
  ['overrides beside it', { o: { m: 0 } }, true],
  ['unsets it', { o: { '@unset': ['n'] } }, false],
  ['has a later parent', { '@extends': ['base', 'other'] }, true],
  ['has an earlier parent', { '@extends': ['mask', 'base'] }, true],
  ['has a parent that overrides it', { '@extends': ['base', 'mask'] }, false],
  ['takes it as a part', { '@extends': [], n: { '@extends': 'base#/o/n' } }, true],
  ['takes another part', { '@extends': [], n: { '@extends': 'base#/o/m' } }, false],
  ['spreads a list beside it', { list: [{ '@extends': '...' }, 1] }, true],
  ['includes it deeper down', { '@extends': [], a: [{ b: { '@extends': 'base' } }] }, true],
])('knows without building it whether an heir that %s has changed', (_, own, hasChanged) => {
  const snapshot = snapshotOf({
    'base/1.0.0': { o: { n: 1, m: 1 } },
    'other/1.0.0': { o: { k: 1 } },
    'mask/1.0.0': { o: { n: 0 } },
    'heir/1.0.0': { '@extends': 'base', ...own },
  });
  const build = vi.spyOn(Entry.prototype, 'mergeOnce');
  onTestFinished(() => build.mockRestore());
  for (const id of ['base/1.0.0', 'base/1.1.0']) {
    const { changed } = apply(snapshot, puts({ [id]: { o: { n: 2, m: 1 } } }));
    expect(changed.includes('heir/1.0.0')).toBe(hasChanged);
  }
  expect(build.mock.contexts.map(({ id }) => id)).toContain('base/1.1.0');
  expect(build.mock.contexts.map(({ id }) => id)).not.toContain('heir/1.0.0');
});

it('previews a draft without its heirs, but still finds a cycle through them', () => {
  const snapshot = snapshotOf({
    'base/1.0.0': {},
    'deep/1.0.0': `${'{"a":'.repeat(127)}{"@extends":"base"}${'}'.repeat(127)}`,
  });
  const previewOf = (draft) => {
    const [{ content: value }] = puts({ 'base/1.0.0': draft });
    return runAtOnce(
      preview(snapshot, [{ kind: 'version', key: 'base/1.0.0', value }], 'base/1.0.0'),
    );
  };
  expect(refusal(() => apply(snapshot, puts({ 'base/1.0.0': { a: {} } }))).code).toBe(
    'output_too_deep',
  );
  expect(printJson(previewOf({ a: {} }).output)).toBe('{"a":{}}');
  expect(refusal(() => previewOf({ '@extends': 'deep' })).code).toBe('circular_dependency');
});
