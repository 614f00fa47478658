import fc from 'fast-check';
import jsonPatch from 'fast-json-patch';
import { expect, it } from 'vitest';
import { mergeThreeWays } from '../../src/json/merge.js';
import { applyJsonPatch, applyMergePatch } from '../../src/json/patch.js';
import { fromPlain, toPlain } from '../../src/json/plain.js';
import { printJson } from '../../src/json/print.js';
import { runAtOnce } from '../../src/support/task.js';
import { edited, edits, objects } from '../support/edits.js';

const text = (value) => (value === undefined ? undefined : printJson(value));

function plainMerge(base, ours, theirs, conflicts, path = '') {
  if (ours instanceof Map && theirs instanceof Map) {
    const keys = [...new Set([...ours.keys(), ...theirs.keys()])];
    const was = base instanceof Map ? base : new Map();
    const members = keys.map((key) => [
      key,
      plainMerge(was.get(key), ours.get(key), theirs.get(key), conflicts, `${path}/${key}`),
    ]);
    return new Map(members.filter(([, member]) => member !== undefined));
  }
  if (text(theirs) === text(base)) return ours;
  if (text(ours) !== text(base) && text(ours) !== text(theirs)) conflicts.push(path);
  return theirs;
}

it('merges three ways as a plain merge does', () => {
  const seen = { clean: 0, conflicting: 0 };
  const side = fc.array(edits, { maxLength: 2 });
  fc.assert(
    fc.property(objects(2), side, side, (base, ...sides) => {
      const [ours, theirs] = sides.map((all) => all.reduce(edited, base));
      const [conflicts, expected] = [[], []];
      const merged = runAtOnce(mergeThreeWays(base, ours, theirs, { conflicts }));
      expect(toPlain(merged)).toEqual(toPlain(plainMerge(base, ours, theirs, expected)));
      expect(conflicts.sort()).toEqual(expected.sort());
      seen[conflicts.length > 0 ? 'conflicting' : 'clean']++;
    }),
    { numRuns: 1000 },
  );
  expect(Math.min(seen.clean, seen.conflicting)).toBeGreaterThan(50);
});

it('keeps each new key beside its neighbour', () => {
  const sides = [
    { a: 1, z: 1 },
    { a: 1, b: 1, z: 1 },
    { a: 1, z: 1, y: 1 },
  ].map(fromPlain);
  expect(printJson(runAtOnce(mergeThreeWays(...sides, { conflicts: [] })))).toBe(
    '{"a":1,"b":1,"z":1,"y":1}',
  );
});

it.each([
  [
    [
      { op: 'add', path: '/l/1', value: 9 },
      { op: 'add', path: '/l/-', value: 8 },
      { op: 'remove', path: '/l/0' },
    ],
  ],
  [
    [
      { op: 'replace', path: '/o/n', value: 2 },
      { op: 'copy', from: '/o', path: '/p' },
      { op: 'add', path: '/o/m', value: 3 },
    ],
  ],
  [
    [
      { op: 'move', from: '/l/0', path: '/l/1' },
      { op: 'test', path: '/o', value: { n: 1 } },
      { op: 'move', from: '/o/n', path: '/a~1b' },
    ],
  ],
])('applies %j as fast-json-patch does, to a copy', (patch) => {
  const plain = { l: [1, 2], o: { n: 1 } };
  const document = fromPlain(plain);
  const result = runAtOnce(applyJsonPatch(document, fromPlain(patch)));
  expect([toPlain(result), toPlain(document)]).toEqual([
    jsonPatch.applyPatch(plain, patch, true, false).newDocument,
    plain,
  ]);
});

it('refuses a patch that doubles the document again and again', () => {
  const patch = Array.from({ length: 60 }, (_, n) => ({ op: 'copy', from: '', path: `/k${n}` }));
  expect(() =>
    runAtOnce(applyJsonPatch(fromPlain({ a: 'x'.repeat(1000) }), fromPlain(patch))),
  ).toThrow('copies');
});

it('removes by null in a merge patch, at any depth', () => {
  const result = runAtOnce(
    applyMergePatch(
      fromPlain({ a: 1, b: { c: 1 } }),
      fromPlain({ a: { x: null }, b: { c: null, d: [null] } }),
    ),
  );
  expect(printJson(result)).toBe('{"a":{},"b":{"d":[null]}}');
});
