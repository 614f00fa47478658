import fc from 'fast-check';
import { expect, it } from 'vitest';
import { StemmaError } from '../../src/core/errors.js';
import { escaped } from '../../src/core/placeholders/template.js';
import { fromPlain } from '../../src/json/plain.js';
import { outputText, snapshotOf } from '../support/core.js';
import { ModelRefusal, modelOutputs } from '../support/model.js';
import { fuzz, mutatedText, unlessRefused } from '../support/mutate.js';

const DATA = { a: 'x y', b: { c: 1, 'd/e': true }, 'a.b': 'dotted', l: ['i'], alias: '${{ b }}' };
const SAMPLES = [
  'https://${{ a }}.example.com/${{b.c | url}}',
  '${{ alias.c }}',
  '$${{ a }} ${{ /b/d~1e }}${{ l.0 }}',
];
const WORDS = [
  '${{',
  '$${{',
  '}}',
  '$',
  '{',
  '}',
  '|',
  'url',
  '.',
  '/',
  '~',
  ' ',
  'a',
  'b',
  'a.b',
  'v',
  'secrets.',
  '${{ a }}',
];

const outputOf = (v) =>
  outputText(snapshotOf({ 'app/1.0.0': { ...DATA, v } }, { expressions: true }), 'app');

it.each([
  ['damaged templates', mutatedText(SAMPLES, fc.constantFrom(...WORDS))],
  ['strings of its tokens', fc.string({ unit: fc.constantFrom(...WORDS) })],
])('reads %s as a model does, or gives a typed error where that refuses', async (_, texts) => {
  async function agrees(v) {
    const state = new Map([
      ['expressions', true],
      ['app/1.0.0', fromPlain({ ...DATA, v })],
    ]);
    const expected = await unlessRefused(ModelRefusal, () => modelOutputs(state).get('app/1.0.0'));
    expect(await unlessRefused(StemmaError, () => outputOf(v))).toBe(expected);
    return expected !== undefined;
  }
  await fuzz(texts, agrees, { runs: 2500, share: 0.1 });
});

it('gives back any text that was escaped', () => {
  fc.assert(
    fc.property(fc.string({ unit: fc.constantFrom(...WORDS) }), (text) => {
      expect(JSON.parse(outputOf(escaped(text))).v).toBe(text);
    }),
    { numRuns: 1000 },
  );
});
