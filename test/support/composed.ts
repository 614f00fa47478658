import fc from 'fast-check';
import { JsonNumber } from '../../src/json/value.js';

// Documents with parts and spreads. `o` is nearly always an object, `l` a list and `s` a scalar, so
// that most parts exist and have the right type, and an edit now and then breaks one.

const scalar = fc.constantFrom(null, 'a', 'b', new JsonNumber('1'), new JsonNumber('1.0'));
const odds = (...pairs) => fc.oneof(...pairs.map(([weight, arbitrary]) => ({ weight, arbitrary })));
const entry = (key, value) => value.map((each) => [[key, each]]);
const maybe = (tenths, key, value) =>
  odds([10 - tenths, fc.constant([])], [tenths, entry(key, value)]);
const object = (...entries) => fc.tuple(...entries).map((lists) => new Map(lists.flat()));

const plainItem = fc.oneof(
  scalar,
  object(entry('name', scalar), maybe(5, 's', scalar), maybe(5, 'l', fc.tuple(scalar))),
  object(entry('s', scalar), entry('name', scalar)),
);
const plainList = fc.array(plainItem, { maxLength: 3, size: 'max' });
const flat = object(entry('s', scalar), entry('l', plainList));
const base = object(entry('s', scalar), entry('l', plainList), entry('o', flat));

function heirOf(parents) {
  const parent = fc.nat(parents - 1).map((n) => `p${n}`);
  const part = (...pointers) =>
    fc.tuple(parent, fc.constantFrom(...pointers)).map((both) => both.join('#'));
  const taken = object(entry('@extends', part('/s', '/o/s', '/l', '/o/l', '/o')));
  const source = odds([1, fc.constant('')], [1, part('/l', '/o/l')]).map((text) => `...${text}`);
  const unset = maybe(4, '@unset', fc.array(plainItem, { maxLength: 2 }));
  const spread = object(entry('@extends', source), unset);
  const keyed = object(entry('@extends', source), entry('@by', fc.constant('name')), unset);
  const twin = object(
    entry('name', scalar),
    maybe(3, '@unset', fc.constant(['s'])),
    maybe(5, 'l', fc.tuple(spread, scalar)),
    maybe(3, 's', taken),
  );
  const list = odds(
    [3, fc.array(fc.oneof(spread, spread, plainItem, taken), { maxLength: 3, size: 'max' })],
    [2, fc.tuple(keyed, twin, fc.oneof(spread, scalar))],
    [1, fc.tuple(twin, keyed)],
    [1, object(entry('@extends', part('/l', '/o/l')))],
  );
  const inner = object(
    maybe(5, '@extends', odds([3, part('/o', '')], [1, fc.tuple(part('/o'), part('/o', ''))])),
    maybe(3, 's', fc.oneof(scalar, taken)),
    maybe(4, 'l', list),
  );
  return object(
    entry('@extends', fc.array(parent, { minLength: 1, maxLength: 2 })),
    maybe(4, 's', fc.oneof(scalar, taken)),
    maybe(6, 'l', list),
    maybe(5, 'o', inner),
    maybe(2, 'first', object(entry('@extends', odds([1, part('/l/0')], [9, part('/s')])))),
  );
}

/** Documents `p0`, `p1` and so on. */
export function composedFamilies(size) {
  return fc.tuple(...Array.from({ length: size }, (_, n) => (n < 2 ? base : heirOf(n))));
}

/** As `edits`. */
export const composedEdits = fc
  .tuple(
    fc.boolean(),
    odds(
      [4, fc.tuple(fc.constant('s'), scalar)],
      [4, fc.tuple(fc.constant('l'), plainList)],
      [2, fc.tuple(fc.constant('other'), scalar)],
      [8, fc.tuple(fc.constantFrom('s', 'l'), fc.oneof(fc.constant(undefined), scalar, flat))],
    ),
    fc.boolean(),
  )
  .map(([isInner, [key, value], movesToEnd]) => [isInner ? ['o', key] : [key], value, movesToEnd]);
