import fc from 'fast-check';
import { JsonNumber } from '../../src/json/value.js';
import { edited } from './edits.js';

// Stores with placeholders and secrets. `s`, `t` and `o.s` are nearly always scalars, `o` an object and `l` a list.
// `x`, `y` and `o.x` are mostly templates. So most placeholders have a value, and an edit now and then breaks one.

export const odds = (...pairs) =>
  fc.oneof(...pairs.map(([weight, arbitrary]) => ({ weight, arbitrary })));
export const pick = (...values) => fc.constantFrom(...values);
const entry = (key, value) => value.map((each) => [[key, each]]);
const maybe = (tenths, key, value) => odds([10 - tenths, pick([])], [tenths, entry(key, value)]);
const object = (...entries) => fc.tuple(...entries).map((lists) => new Map(lists.flat()));
const braced = (path) => path.map((text) => `\${{ ${text} }}`);

const scalar = pick(
  'a',
  'b/c',
  '1',
  '',
  '$${{ s }}',
  true,
  new JsonNumber('1'),
  new JsonNumber('1.0'),
);
const ofScalar = odds([12, pick('s', 't', 'o.s', '/o/s')], [1, pick('l.0', '/l/1')]);
const textOf = (path) =>
  fc
    .array(
      odds(
        [3, braced(path)],
        [1, braced(path.map((each) => `${each} | url`))],
        [2, pick('a', '-')],
      ),
      {
        minLength: 1,
        maxLength: 3,
      },
    )
    .map((pieces) => pieces.join(''));
const text = textOf(odds([5, ofScalar], [2, pick('secrets.k', 'secrets.m')]));
const list = fc.tuple(odds([3, scalar], [1, text]), scalar);
const innerOf = (cased) => object(entry('s', cased(scalar)), maybe(6, 'x', cased(text)));
const x = odds([6, text], [2, braced(pick('o', 'l'))], [1, scalar]);
const y = odds([6, text], [3, braced(pick('x', 'o'))], [1, textOf(pick('x', 'x.s', 'o.x'))]);
const baseOf = (cased) =>
  object(
    entry('y', y),
    entry('s', cased(scalar, 'needed', true)),
    entry('t', cased(scalar, 'needed', true)),
    entry('l', odds([4, list], [1, cased(list, 'needed')])),
    entry('o', object(entry('s', cased(scalar, 'needed')), maybe(6, 'x', cased(text)))),
    entry('x', odds([2, x], [1, cased(text, 'needed')])),
  );

function heirOf(parents, cased) {
  const inner = innerOf(cased);
  const parent = pick(...parents);
  const taken = (...pointers) =>
    object(
      entry(
        '@extends',
        fc.tuple(parent, pick(...pointers)).map((both) => both.join('')),
      ),
    );
  const spread = (source) =>
    object(entry('@extends', source), maybe(2, '@unset', fc.tuple(textOf(ofScalar))));
  return object(
    entry(
      '@extends',
      fc.array(odds([9, parent], [1, parent.map((each) => `${each}#`)]), {
        minLength: 1,
        maxLength: 2,
      }),
    ),
    maybe(1, '@unset', fc.tuple(pick('y', 'y', 'z'))),
    maybe(
      4,
      's',
      odds([5, cased(scalar, 'any', true)], [1, taken('#/t', '#/o/s')], [1, braced(pick('t'))]),
    ),
    maybe(2, 'y', odds([2, y], [2, scalar], [1, inner], [3, fc.tuple(spread(pick('...')))])),
    maybe(
      2,
      'l',
      fc.tuple(spread(odds([3, pick('...')], [1, parent.map((each) => `...${each}#/l`)])), text),
    ),
    maybe(3, 'o', odds([2, inner], [1, taken('#/o')])),
    maybe(3, 'z', odds([3, taken('', '#/x', '#/y', '#/o')], [1, cased(text)])),
  );
}

/** Of one shape, so that a cascade does their work once. */
const twins = fc
  .tuple(pick('p0', 'p2'), pick(['s'], ['other'], ['x'], ['o', 's'], ['l']))
  .chain(([parent, path]) =>
    fc.array(
      odds(
        [
          12,
          path[0] === 'l'
            ? fc.array(pick('a', 'b'), { minLength: 1, maxLength: 3 })
            : pick('a', 'd', 'e'),
        ],
        [1, pick(null)],
      ).map((value) => edited(new Map([['@extends', parent]]), [path, value])),
      { minLength: 3, maxLength: 3 },
    ),
  );

const broken = pick(
  undefined,
  null,
  '${{ s',
  '${{ missing }}',
  '${{ y }}',
  'a${{ o }}',
  '${{ x.s }}',
);
const editOf = (cased) =>
  odds(
    [8, fc.tuple(pick(['s'], ['t']), cased(scalar, 'any', true))],
    [4, fc.tuple(pick(['o', 's']), cased(scalar))],
    [
      2,
      fc.tuple(
        pick(['other'], ['o', 'other'], ['o.s'], ['l.0']),
        fc.option(cased(scalar), { nil: undefined }),
      ),
    ],
    [2, fc.tuple(pick(['l']), cased(list))],
    [4, fc.tuple(pick(['x'], ['o', 'x']), cased(odds([1, text], [1, x])))],
    [2, fc.tuple(pick(['y']), y)],
    [
      3,
      fc.tuple(
        pick(['s'], ['t'], ['o'], ['l'], ['x'], ['o', 's']),
        odds([3, broken], [1, innerOf(cased)]),
      ),
    ],
  );

const put = (n, content, version = '1.0.0') => ({ op: 'put', platform: `p${n}`, version, content });

/**
 * Lists of commits, each a list of changes. The first makes the store. Some of the others break a rule.
 *
 * @param cased May give a value cases. It is told whether placeholders have `needed` the value, and whether it may have a `percent`.
 */
export function templatedHistories(length, cased = (value) => value) {
  const base = baseOf(cased);
  const edit = editOf(cased);
  const step = fc.record({
    kind: odds(
      [8, pick('edit')],
      [4, pick('overlay')],
      [5, pick('secret')],
      [1, pick('version', 'drop', 'settings')],
    ),
    n: pick(0, 0, 0, 0, 1, 2, 2, 3, 5),
    environment: pick('prod', 'prod-eu'),
    edits: fc.array(odds([9, edit], [1, edit.map((each) => [...each, true])]), {
      minLength: 1,
      maxLength: 2,
    }),
    secret: fc.record({
      environment: pick(undefined, 'prod', 'prod-eu'),
      name: pick('k', 'k', 'm'),
      value: pick('a b', 'c%', 'é', null),
    }),
    flag: odds([3, pick(true)], [1, pick(false)]),
  });
  const documents = fc.tuple(
    base,
    base,
    heirOf(['p0', 'p1'], cased),
    heirOf(['p0', 'p2'], cased),
    heirOf(['p2', 'p3'], cased),
  );
  return fc
    .tuple(documents, twins, fc.array(step, { minLength: length, maxLength: length }))
    .map(([family, more, steps]) => {
      const all = [...family, ...more];
      const start = [
        { op: 'settings', expressions: true, attributes: { country: 'text' } },
        { op: 'environment', name: 'prod' },
        { op: 'environment', name: 'prod-eu', parent: 'prod' },
        ...all.map((content, n) => put(n, content)),
      ];
      const commits = steps.map(({ kind, n, environment, edits, secret, flag }, index) => {
        const overlay = { op: 'overlay', platform: `p${n}`, environment };
        if (kind === 'settings') return { op: 'settings', expressions: flag };
        if (kind === 'secret')
          return {
            op: 'secret',
            platform: `p${n}`,
            ...secret,
            tag: String(index).padStart(8, '0'),
          };
        if (kind === 'drop') return { ...overlay, content: null };
        if (kind === 'overlay') return { ...overlay, content: edits.reduce(edited, new Map()) };
        return put(n, edits.reduce(edited, all[n]), kind === 'version' ? '1.1.0' : '1.0.0');
      });
      return [start, ...commits.map((change) => [change])];
    });
}
