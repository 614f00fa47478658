import fc from 'fast-check';
import { JsonNumber } from '../../src/json/value.js';

const key = fc.constantFrom('x', 'y', 'z');
const scalar = fc.constantFrom(null, 'a', 'b', new JsonNumber('1'), new JsonNumber('7'));
const asMap = (entries) => new Map(entries);

export function objects(depth, directives = fc.constant([])) {
  const inner = depth > 0 ? objects(depth - 1, directives) : scalar;
  const value = fc.oneof(scalar, inner, inner, fc.array(inner, { maxLength: 2 }));
  return fc
    .tuple(directives, fc.array(fc.tuple(key, value), { maxLength: 4, size: 'max' }))
    .map((lists) => asMap(lists.flat()));
}

/** A path and a value, where none removes it. Small edits are what a cascade passes down. */
export const edits = fc.tuple(
  fc.array(key, { minLength: 1, maxLength: 3 }),
  fc.oneof(scalar, scalar, fc.constant(undefined), objects(1)),
  fc.boolean(),
);

export function edited(object, [[first, ...rest], value, movesToEnd]) {
  const copy = new Map(object instanceof Map ? object : []);
  const next = rest.length > 0 ? edited(copy.get(first), [rest, value, movesToEnd]) : value;
  if (next === undefined || (movesToEnd && rest.length === 0)) copy.delete(first);
  return next === undefined ? copy : copy.set(first, next);
}

/** Documents `p0`, `p1` and so on, each extending some of those before it, at any depth. */
export function families(size) {
  const documentAt = (n) => {
    if (n < 2) return objects(2);
    const parents = fc.array(
      fc.nat(n - 1).map((parent) => `p${parent}`),
      { minLength: 1, maxLength: 2 },
    );
    const [extend, unset] = [
      fc.tuple(fc.constant('@extends'), parents),
      fc.tuple(fc.constant('@unset'), fc.tuple(key)),
    ];
    const none = { arbitrary: fc.constant([]), weight: 5 };
    return fc
      .tuple(extend, objects(2, fc.oneof(none, fc.tuple(extend), fc.tuple(unset))))
      .map(([top, rest]) => asMap([top, ...rest]));
  };
  return fc.tuple(...Array.from({ length: size }, (_, n) => documentAt(n)));
}

export function putsOf(entries) {
  return [...entries].map(([n, content]) => ({
    op: 'put',
    platform: `p${n}`,
    version: '1.0.0',
    content,
  }));
}
