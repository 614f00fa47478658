import fc from 'fast-check';
import { expect, it } from 'vitest';
import { EMPTY_SNAPSHOT } from '../../src/core/model/snapshot.js';
import { plan } from '../../src/core/planning/plan.js';
import { Packed } from '../../src/json/packed.js';
import { parseJson } from '../../src/json/parse-json.js';
import { printJson } from '../../src/json/print.js';
import { runAtOnce } from '../../src/support/task.js';

/** What is known of each document after loading these texts, by platform, beside two parents. */
function load(texts, toValue, expressions = false) {
  const documents = [
    ['a/1.0.0', '{"x":1}'],
    ['b/1.0.0', '{"y":2}'],
    ...texts.map(([platform, text], n) => [`${platform}/2.${n}.0`, text]),
  ];
  const writes = [
    { kind: 'settings', key: 'store', value: parseJson(JSON.stringify({ expressions })) },
    ...['a', 'b', 'c'].map((key) => ({
      kind: 'platform',
      key,
      value: new Map([['scheme', 'semver']]),
    })),
    ...documents.map(([key, text]) => ({ kind: 'version', key, value: toValue(text) })),
  ];
  try {
    const { entries } = runAtOnce(plan(EMPTY_SNAPSHOT, writes)).after;
    return documents.map(([id]) => {
      const { document, output } = entries.get(id);
      const { bytes, nesting, signature, unset, expressionAt, outline } = document;
      const shape = document.content instanceof Packed ? printJson(outline) : 'not packed';
      return {
        id,
        bytes,
        nesting,
        signature,
        unset,
        expressionAt,
        shape,
        output: printJson(output),
      };
    });
  } catch (error) {
    return error.message;
  }
}

function expectSameAsParsed(texts, expressions) {
  const loaded = load(texts, (text) => new Packed(text), expressions);
  expect(loaded).toEqual(load(texts, parseJson, expressions));
  return loaded;
}

it.for([
  ['sizes', '{"k":"a"}', '{"k":"é😀\\n"}'],
  ['a null', '{"k":1}', '{"k":null}'],
  ['keys that look like values', '{"k":1,"t":2}', '{"k":1,"f":2}'],
  ['texts that look like keys', '{"k":"\\":","l":1}', '{"k":"\\":","m":1}'],
  ['parents', '{"@extends":"a/1.0.0"}', '{"@extends":"b/1.0.0"}'],
  ['lists of parents', '{"@extends":["a/1.0.0","b/1.0.0"]}', '{"@extends":["b/1.0.0","a/1.0.0"]}'],
  [
    'what is unset',
    '{"@extends":"a/1.0.0","@unset":["x"]}',
    '{"@extends":"a/1.0.0","@unset":["y"]}',
  ],
  ['a placeholder', '{"k":1,"l":"k"}', '{"k":1,"l":"${{ k }}"}'],
  ['a part', '{"k":{"@extends":"a/1.0.0#/x"},"l":1}', '{"k":{"@extends":"a/1.0.0#/x"},"l":2}'],
  [
    'cases',
    '{"k":{"@when":[{"if":{"percent":1},"then":1}],"@else":2}}',
    '{"k":{"@when":[{"if":{"percent":1},"then":3}],"@else":4}}',
  ],
  ['keys, in texts with spaces', '{"k" :1}', '{"l" :1}'],
])('tells apart two texts that differ in %s', ([, ...texts]) => {
  for (const expressions of [false, true])
    for (const order of [texts, texts.toReversed()])
      expect(
        expectSameAsParsed(
          order.map((text) => ['c', text]),
          expressions,
        ),
      ).toHaveLength(4);
});

it('tells a reference to its own platform from the same text on another', () => {
  for (const order of ['ac', 'ca']) {
    const texts = [...order].map((platform) => [platform, '{"@extends":"a/1.0.0"}']);
    expect(expectSameAsParsed(texts)).toHaveLength(4);
  }
});

it('knows the same of each loaded text as it does of that parsed', () => {
  const text = fc.constantFrom('', 'x', 'é', '"', '\\', '":', ',"x":', '{', '@x', '${{ x }}');
  const scalar = fc.oneof(text, fc.constantFrom(1, -2.5e30, true, false, null));
  const value = fc.oneof(scalar, fc.array(scalar, { maxLength: 1 }), fc.record({ x: scalar }));
  const document = fc.tuple(
    fc.constantFrom({}, { '@extends': 'a/1.0.0' }, { '@extends': ['b/1.0.0'] }),
    fc.dictionary(text, value, { maxKeys: 1 }),
  );
  const entry = fc.tuple(
    fc.constantFrom('a', 'c'),
    document.map(([parents, own]) => JSON.stringify({ ...parents, ...own })),
  );
  fc.assert(
    fc.property(fc.array(entry, { minLength: 60, maxLength: 80 }), (texts) => {
      expect(expectSameAsParsed(texts)).toHaveLength(texts.length + 2);
    }),
    { numRuns: 30 },
  );
});
