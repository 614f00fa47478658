import fc from 'fast-check';
import { expect, it } from 'vitest';
import { applyValueEdit } from '../../src/core/model/value-edits.js';
import { openRegistry } from '../../src/index.js';
import { parseJson } from '../../src/json/parse-json.js';
import { printJson } from '../../src/json/print.js';
import { readSource } from '../../src/json/source/edit.js';
import { notesIn } from '../../src/json/source/notes.js';

const exact = (value) => (value === undefined ? undefined : parseJson(JSON.stringify(value)));
const edited = (document, { value, before, ...edit }) =>
  JSON.parse(
    printJson(
      applyValueEdit(exact(document), { ...edit, value: exact(value), before: exact(before) }),
    ),
  );
const key = fc.constantFrom('a', 'b');
const { value, object } = fc.letrec((tie) => ({
  value: fc.oneof({ maxDepth: 2 }, fc.nat(2), fc.array(fc.nat(2), { maxLength: 2 }), tie('object')),
  object: fc.dictionary(key, tie('value'), { noNullPrototype: true }),
}));
const isObject = (each) => typeof each === 'object' && !Array.isArray(each);

it('gives the output just the value that was set, or takes just that away', async () => {
  const registry = await openRegistry({ db: ':memory:' });
  const path = fc.array(key, { minLength: 1, maxLength: 2 });
  await fc.assert(
    // An explanation does not tell of an empty object that is merged into, so that shows again when its members go.
    fc.asyncProperty(
      object.filter((base) => !JSON.stringify(base).includes(':{}')),
      object,
      fc.array(fc.tuple(path, fc.option(value, { nil: undefined })), { maxLength: 3 }),
      async (base, own, edits) => {
        let document = { '@extends': 'base', ...own };
        await registry.put('base/1.0.0', base);
        await registry.put('app/1.0.0', document);
        for (const [keys, wanted] of edits) {
          const expected = structuredClone(registry.get('app'));
          const parent = keys.length > 1 ? expected[keys[0]] : expected;
          if (!isObject(parent)) continue;
          const [last, pointer] = [keys.at(-1), `/${keys.join('/')}/`];
          const isInherited = (await registry.explain('app')).values.some(
            (leaf) =>
              `${leaf.path}/`.startsWith(pointer) &&
              (leaf.source !== 'app/1.0.0' || leaf.overrides.length > 0),
          );
          document = edited(document, {
            op: wanted === undefined ? 'remove' : 'set',
            path: keys,
            value: wanted,
            before: parent[last],
            isInherited,
          });
          parent[last] = wanted;
          await registry.put('app/1.0.0', document);
          expect(registry.get('app')).toEqual(expected);
        }
      },
    ),
    { numRuns: 300 },
  );
  await registry.close();
});

it('leaves no trace of an override or a removal that is taken back', () => {
  const inherit = (document) => edited(document, { op: 'inherit', path: ['a', 'b'] });
  expect(inherit({ a: { b: 1 }, c: 1 })).toEqual({ c: 1 });
  expect(inherit({ a: { '@unset': ['b'] } })).toEqual({});
  expect(inherit({ a: { '@unset': ['b', 'c'], b: {} } })).toEqual({ a: { '@unset': ['c'] } });
});

it('keeps a spread when an item is added at the end', () => {
  const spread = { '@extends': '...' };
  const set = (list) =>
    edited({ l: [spread, 2] }, { op: 'set', path: ['l'], before: [1, 2], value: list });
  expect([set([1, 2, 3]), set([2])]).toEqual([{ l: [spread, 2, 3] }, { l: [2] }]);
});

it.each([
  [
    'yaml',
    '## Heading\n# old: 1\n# -- The port.\n# Not 80.\na: 1\n# b: 2\nb:\n  c: "#x" # beside\n\n# Loose\n\nd: 1\n',
    { '/a': 'The port. Not 80.', '/b/c': 'beside' },
  ],
  [
    'json',
    '{\n// One\n"a": 1, "b": "//x",\n/* Three */\n"c": 3,\n"d": 4 // Four\n}',
    { '/a': 'One', '/c': 'Three', '/d': 'Four' },
  ],
])('reads descriptions from the comments of %s', (format, text, notes) => {
  expect(Object.fromEntries(notesIn({ format, text }, readSource({ format, text }).root))).toEqual(
    notes,
  );
});
