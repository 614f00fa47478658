// The invariants at the top of src/core/planning/cascade.ts.
import fc from 'fast-check';
import { expect, it, onTestFinished, vi } from 'vitest';
import { EMPTY_SNAPSHOT } from '../../src/core/model/snapshot.js';
import { Entry } from '../../src/core/output/entry.js';
import { preview } from '../../src/core/planning/plan.js';
import { printJson } from '../../src/json/print.js';
import { runAtOnce } from '../../src/support/task.js';
import { apply, puts, refusal, snapshotOf } from '../support/core.js';
import { isTrueOf } from '../support/deltas.js';
import { edited, edits, families, putsOf } from '../support/edits.js';
import { modelApply, modelOutputs } from '../support/model.js';

it('holds its invariants through small edits of any family', () => {
  const seen = { sure: 0, masked: 0 };
  const commits = fc.array(fc.array(fc.tuple(fc.nat(2), edits), { minLength: 1, maxLength: 2 }));
  fc.assert(
    fc.property(families(7), commits, (start, rounds) => {
      const documents = [...start];
      let state = modelApply(new Map(), putsOf(documents.entries()));
      let snapshot = apply(EMPTY_SNAPSHOT, putsOf(documents.entries())).after;
      for (const round of rounds) {
        for (const [n, edit] of round) documents[n] = edited(documents[n], edit);
        const changes = putsOf(round.map(([n]) => [n, documents[n]]));
        const was = modelOutputs(state);
        state = modelApply(state, changes);
        const { after, deltas, writes } = apply(snapshot, changes);

        for (const [id, text] of modelOutputs(state)) {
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
});

it.each([
  ['inherits it', {}, true],
  ['overrides it', { o: { n: 0 } }, false],
  ['overrides beside it', { o: { m: 0 } }, true],
  ['unsets it', { o: { '@unset': ['n'] } }, false],
  ['has a later parent', { '@extends': ['base', 'other'] }, true],
  ['has an earlier parent', { '@extends': ['mask', 'base'] }, true],
  ['has a parent that overrides it', { '@extends': ['base', 'mask'] }, false],
  ['includes it deeper down', { '@extends': [], a: [{ b: { '@extends': 'base' } }] }, true],
])('knows without building it whether an heir that %s has changed', (_, own, hasChanged) => {
  const snapshot = snapshotOf({
    'base/1.0.0': { o: { n: 1, m: 1 } },
    'other/1.0.0': { o: { k: 1 } },
    'mask/1.0.0': { o: { n: 0 } },
    'heir/1.0.0': { '@extends': 'base', ...own },
  });
  const build = vi.spyOn(Entry.prototype, 'build');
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
