import fc from 'fast-check';
import { expect, it } from 'vitest';
import { StemmaError } from '../../src/core/errors.js';
import { explain } from '../../src/core/insight/explain.js';
import { EMPTY_SNAPSHOT } from '../../src/core/model/snapshot.js';
import { locateIn, targetOf } from '../../src/core/read.js';
import { ALL_SEEING } from '../../src/core/visibility.js';
import { runAtOnce } from '../../src/support/task.js';
import { apply, snapshotOf } from '../support/core.js';
import { histories } from '../support/generate.js';

const explained = (snapshot, reference) =>
  runAtOnce(explain(locateIn(snapshot, targetOf(reference)), ALL_SEEING));
const platformOf = (id) => id.split('/')[0];

const PARENTS = {
  'base/1.0.0': { a: 1, o: { x: 1 } },
  'left/1.0.0': { '@extends': 'base', a: 2 },
  'right/1.0.0': { '@extends': 'base' },
};

it.each([
  ['a chain', { '@extends': 'left', a: 3 }, ['/a app left base', '/o/x base']],
  ['a diamond', { '@extends': ['left', 'right'] }, ['/a base left', '/o/x base']],
  ['a value over an object', { '@extends': 'base', o: [] }, ['/a base', '/o app base']],
  ['an object over a value', { '@extends': 'base', a: { y: 1 } }, ['/a/y app base', '/o/x base']],
  [
    'an emptied object',
    { '@extends': 'base', '@unset': ['a'], o: { '@unset': ['x'] } },
    ['/o app'],
  ],
  [
    'a nested reference',
    { n: { '@extends': 'left', o: { x: 2 } } },
    ['/n/a left base', '/n/o/x app base'],
  ],
])('explains %s', (_, document, lines) => {
  const { values } = explained(snapshotOf({ ...PARENTS, 'app/1.0.0': document }), 'app');
  expect(
    values.map(({ path, source, overrides }) =>
      [path, ...[source, ...overrides].map(platformOf)].join(' '),
    ),
  ).toEqual(lines);
});

it('explains a chain of 10,000', () => {
  const link = (n) => [`p/1.0.${n}`, { '@extends': n ? `p/1.0.${n - 1}` : [], n }];
  const [value] = explained(
    snapshotOf(Object.fromEntries(Array.from({ length: 10_000 }, (_, n) => link(n)))),
    'p',
  ).values;
  expect([value.source, value.overrides.length, value.overrides[0]]).toEqual([
    'p/1.0.9999',
    9999,
    'p/1.0.9998',
  ]);
});

it('names the true source of every value, when each value is the id of its document', () => {
  const signed = (value, id) =>
    value instanceof Map
      ? new Map(
          [...value].map(([key, member]) => [key, key[0] === '@' ? member : signed(member, id)]),
        )
      : id;
  let inherited = 0;
  fc.assert(
    fc.property(histories(20), (commits) => {
      let snapshot = EMPTY_SNAPSHOT;
      for (const changes of commits) {
        try {
          snapshot = apply(
            snapshot,
            changes.map((each) => ({
              ...each,
              content: signed(each.content, `${each.platform}/${each.version}`),
            })),
          ).after;
        } catch (error) {
          if (!(error instanceof StemmaError)) throw error;
        }
      }
      for (const id of snapshot.entries.keys()) {
        for (const { value, source } of explained(snapshot, id).values) {
          if (typeof value === 'string') expect(source).toBe(value);
          if (source !== id) inherited++;
        }
      }
    }),
  );
  expect(inherited).toBeGreaterThan(100);
});
