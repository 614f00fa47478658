import { expect, it } from 'vitest';
import { diff } from '../../src/json/diff.js';
import { hunksOf } from '../../src/json/hunks.js';
import { fromPlain } from '../../src/json/plain.js';
import { runAtOnce } from '../../src/support/task.js';

function linesOf(before, after) {
  const [old, now] = [fromPlain({ a: before }), fromPlain({ a: after })];
  return hunksOf(old, runAtOnce(diff(old, now)))
    .flat()
    .map(({ sign, text }) => `${sign} ${text}`);
}

it.each([
  [
    [1, 2, 3],
    [0, 1, 3],
    ['- /a[1]: 2', '+ /a[0]: 0'],
  ],
  [[1], [1, 1], ['+ /a[1]: 1']],
  [[1, 2], [2, 1], ['! /a: items reordered']],
  [{ x: 1, y: 2 }, { y: 2, x: 1 }, ['! /a: keys reordered']],
  [
    [{ name: 'p', cpu: 1 }, { name: 'q' }],
    [{ name: 'p', cpu: 2 }, { name: 'q' }],
    ['- /a[name="p"]/cpu: 1', '+ /a[name="p"]/cpu: 2'],
  ],
])('shows %j becoming %j', (before, after, lines) => {
  expect(linesOf(before, after)).toEqual(lines);
});

it('cuts a long value around the place where it changes', () => {
  const filler = 'x'.repeat(5000);
  const lines = linesOf(`${filler}old${filler}`, `${filler}new${filler}`);
  expect(lines.map((line) => /…x+(old|new)x+… \(10,?005 characters\)$/.exec(line)?.[1])).toEqual([
    'old',
    'new',
  ]);
  expect(lines[0].length).toBeLessThan(200);
});
