// Large work must pause often. Work is counted and not timed: nearly all of it is in collections.

import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { printOutput } from '../../src/core/formats/print.js';
import { explain } from '../../src/core/insight/explain.js';
import { printAllFlags } from '../../src/core/insight/flags.js';
import { plan } from '../../src/core/planning/plan.js';
import { prepare } from '../../src/core/planning/prepare.js';
import { ALL_SEEING } from '../../src/core/visibility.js';
import { findWarnings } from '../../src/core/warnings/find-warnings.js';
import { runAtOnce } from '../../src/support/task.js';
import { OUTPUT_FORMATS } from '../../src/wire/names.js';
import { outputText, puts, selectEntry, snapshotOf } from '../support/core.js';

const MOST_WORK = 25_000;

const one = () => 1;
const COUNTED = [
  [Map.prototype, 'get', one],
  [Map.prototype, 'set', one],
  [Set.prototype, 'has', one],
  [Set.prototype, 'add', one],
  [Array.prototype, 'find', (array) => array.length],
  [Array.prototype, 'includes', (array) => array.length],
  [Array.prototype, 'sort', (array) => array.length * Math.log2(array.length + 1)],
];

/** Runs a task, and gives its result and the most work that it did between two pauses. */
function watched(task) {
  let [work, most] = [0, 0];
  const originals = COUNTED.map(([owner, name]) => owner[name]);
  for (const [index, [owner, name, costOf]] of COUNTED.entries()) {
    owner[name] = function (first, second) {
      work += costOf(this);
      return originals[index].call(this, first, second);
    };
  }
  try {
    for (;;) {
      const { done, value } = task.next();
      [work, most] = [0, Math.max(most, work)];
      if (done) return [value, most];
    }
  } finally {
    for (const [index, [owner, name]] of COUNTED.entries()) owner[name] = originals[index];
  }
}

const list = (length, make) => Array.from({ length }, (_, n) => make(n));
const many = (count, make) => Object.fromEntries(list(count, make));
const flat = (prefix, value, count = 1500) => many(count, (n) => [`${prefix}${n}`, value]);
const cube = (value) => flat('x', flat('y', flat('z', value, 12), 12), 12);
const inTurn = { '@extends': list(70, (n) => 'ab'[n % 2]) };
const WIDE = 30_000;

/** Each has the parent `a`, which is edited to `edit` or else gains a key, and the heir `app`. */
const SHAPES = {
  'two parents in turn, with different keys': { a: flat('a', 1), b: flat('b', 2), app: inTurn },
  'two parents in turn, with the same keys': { a: flat('k', 1), b: flat('k', 2), app: inTurn },
  'two nested parents in turn': {
    a: { in: flat('k', 1) },
    b: { in: flat('k', 2) },
    app: inTurn,
  },
  'two parents in turn, of which one changes everywhere': {
    a: cube(1),
    b: { other: 1 },
    app: inTurn,
    edit: cube(2),
  },
  'many parents': {
    a: flat('k', 1),
    ...many(40, (n) => [`p${n}`, flat('k', n)]),
    app: { '@extends': ['a', ...list(40, (n) => `p${n}`)] },
  },
  'a long chain': {
    a: flat('k', 1),
    ...many(40, (n) => [`p${n}`, { '@extends': n ? `p${n - 1}` : 'a', ...flat('k', n) }]),
    app: { '@extends': 'p39' },
  },
  'an heir that unsets nearly all': {
    a: { ...flat('k', 1, WIDE), kept: 1 },
    app: { '@extends': 'a', '@unset': list(WIDE, (n) => `k${n}`) },
  },
  'an heir that overrides all, in another order': {
    a: flat('k', 1, WIDE),
    app: { '@extends': 'a', ...many(WIDE, (n) => [`k${WIDE - 1 - n}`, 2]) },
  },
  'a spread that unsets many items': {
    a: { items: [flat('k', 1, WIDE)] },
    app: { '@extends': 'a', items: [{ '@extends': '...', '@unset': list(WIDE, (n) => n) }] },
  },
  'many placeholders, in a chain': {
    a: { k0: 1, ...many(WIDE, (n) => [`k${n + 1}`, `\${{ k${n} }}`]) },
    app: { '@extends': 'a', k5: 2 },
  },
  'one text with many placeholders': {
    a: { ...flat('k', 1, WIDE), text: list(WIDE, (n) => `\${{ k${n} }}`).join() },
    app: { '@extends': 'a', k5: 2 },
  },
  'two parents with one wide ancestor': {
    a: flat('k', 1, WIDE),
    left: { '@extends': 'a', k1: 2 },
    right: { '@extends': 'a', more: 1 },
    app: { '@extends': ['left', 'right'] },
  },
};

const versioned = (documents) =>
  Object.fromEntries(Object.entries(documents).map(([name, each]) => [`${name}/1.0.0`, each]));

describe('does little between two pauses', () => {
  it.each(Object.entries(SHAPES))('for %s', (_, { app, edit, ...parents }) => {
    const excess = {};
    function run(name, task) {
      const [result, most] = watched(task);
      if (most > MOST_WORK) excess[name] = most;
      return result;
    }
    function save(name, snapshot, documents) {
      const { writes } = runAtOnce(prepare(snapshot, puts(versioned(documents))));
      return run(`warnings of ${name}`, findWarnings(run(name, plan(snapshot, writes)))).after;
    }

    const snapshot = save('the save', snapshotOf(versioned(parents), { expressions: true }), {
      app,
    });
    const entry = selectEntry(snapshot, 'app');
    const output = run('the build', entry.build());
    for (const format of OUTPUT_FORMATS) run(format, printOutput(output, { format }));
    run('flags', printAllFlags(entry));
    run('explain', explain({ id: entry.id, entry }, ALL_SEEING));
    save('the edit', snapshot, { a: edit ?? { first: 1, ...parents.a } });
    expect(excess).toEqual({});
  });
});

it('merges a long list of parents as it would one after another', () => {
  const objectOf = (value) => fc.dictionary(fc.constantFrom(...'abc'), value);
  const leaf = fc.constantFrom(null, 1, [2]);
  const parent = objectOf(fc.oneof(leaf, objectOf(fc.oneof(leaf, objectOf(leaf)))));
  const isRecord = (value) => typeof value === 'object' && value !== null && !Array.isArray(value);
  const merge = (earlier, later) =>
    isRecord(earlier) && isRecord(later)
      ? Object.entries(later).reduce(
          (merged, [key, value]) => Object.assign(merged, { [key]: merge(merged[key], value) }),
          { ...earlier },
        )
      : later;
  fc.assert(
    fc.property(
      fc.array(parent, { minLength: 5, maxLength: 5 }),
      fc.array(fc.nat(4), { minLength: 9, maxLength: 20 }),
      (parents, order) => {
        const documents = many(parents.length, (n) => [`p${n}`, parents[n]]);
        const app = { '@extends': order.map((n) => `p${n}`) };
        expect(outputText(snapshotOf(versioned({ ...documents, app })), 'app')).toBe(
          JSON.stringify(order.map((n) => parents[n]).reduce(merge)),
        );
      },
    ),
    { numRuns: 300 },
  );
});
