import fc from 'fast-check';
import { expect, it } from 'vitest';
import { mergeLines } from '../../src/json/source/merge-lines.js';

const EDITS = {
  keep: (line) => [line],
  drop: () => [],
  change: (line) => [`${line} changed`],
  add: (line) => [line, `${line} added`],
};

it('makes the edits of both sides, wherever an untouched line lies between them', () => {
  const row = fc.tuple(
    fc.constantFrom('ours', 'theirs', 'both'),
    fc.constantFrom(...Object.keys(EDITS)),
  );
  fc.assert(
    fc.property(fc.array(row, { maxLength: 30 }), (rows) => {
      const textOf = (...sides) =>
        rows
          .flatMap(([side, edit], n) => [
            ...EDITS[sides.includes(side) ? edit : 'keep'](`line ${n}`),
            `gap ${n}`,
          ])
          .join('\n');
      expect(mergeLines(textOf(), textOf('ours', 'both'), textOf('theirs', 'both'))).toBe(
        textOf('ours', 'theirs', 'both'),
      );
    }),
    { numRuns: 500 },
  );
});

it('keeps our lines where both sides have edited them', () => {
  expect(mergeLines('a\nb\nc', 'a\nours\nc', 'A\ntheirs\nC')).toBe('A\nours\nC');
});
