import fc from 'fast-check';
import { expect, it } from 'vitest';
import { equal } from '../../src/json/equal.js';
import { JsonError } from '../../src/json/errors.js';
import { parseJson } from '../../src/json/parse-json.js';
import { applyJsonPatch, PatchError } from '../../src/json/patch.js';
import { fromPlain, toPlain } from '../../src/json/plain.js';
import { printJson } from '../../src/json/print.js';
import { editSource, readSource, tryParsing } from '../../src/json/source/edit.js';
import { notesIn } from '../../src/json/source/notes.js';
import { sourceOfText } from '../../src/json/source/source.js';
import { runAtOnce } from '../../src/support/task.js';
import { fuzz, mutatedData, mutatedText, unlessRefused } from '../support/mutate.js';
import { JSON_SAMPLE, WORDS, YAML_SAMPLE } from './samples.js';

const VALUES = fc.constantFrom(null, 1, '', 'a: #b\n', '/a/0', '/a/-', '/~', [], {}, { k: [1] });

it.each([
  { format: 'json', sample: JSON_SAMPLE },
  { format: 'yaml', sample: YAML_SAMPLE },
])('a damaged $format source that still parses can be edited', async ({ format, sample }) => {
  const texts = mutatedText([sample], fc.constantFrom(...WORDS[format].split(/\s+/)));
  const values = mutatedData(toPlain(tryParsing({ format, text: sample })), VALUES);
  function edits([text, plain]) {
    const source = sourceOfText(text, format);
    if (!tryParsing(source)) return false;
    const { root } = readSource(source);
    for (const note of root ? notesIn(source, root).values() : [])
      expect(note).toBeTypeOf('string');
    const wanted = fromPlain(plain);
    const edited = editSource(source, wanted);
    expect(equal(tryParsing(edited), wanted), edited.text).toBe(true);
    return true;
  }
  await fuzz(fc.tuple(texts, values), edits, { runs: 500, share: 0.1 });
});

it('a damaged JSON Patch gives a value or a typed error, and leaves its input alone', async () => {
  const text = '{"a":[1,{"b":2.0}],"c":{"d/~":null}}';
  const document = parseJson(text);
  const patch = [
    { op: 'test', path: '/a/0', value: 1 },
    { op: 'add', path: '/a/-', value: { e: [] } },
    { op: 'copy', from: '/a', path: '/c/copy' },
    { op: 'replace', path: '/c/copy/1/b', value: 3 },
    { op: 'move', from: '/c/d~1~0', path: '/a/1' },
    { op: 'remove', path: '/a/0' },
  ];
  const others = fc.oneof(VALUES, fc.constantFrom('/a/01', '/a/9', '/c', '/__proto__', 'move'));
  async function applies(operations) {
    const result = await unlessRefused(JsonError, () =>
      unlessRefused(PatchError, () => [runAtOnce(applyJsonPatch(document, fromPlain(operations)))]),
    );
    expect(printJson(document)).toBe(text);
    if (result) expect(equal(parseJson(printJson(result[0])), result[0])).toBe(true);
    return result !== undefined;
  }
  await fuzz(mutatedData(patch, others), applies, { runs: 1500, share: 0.1 });
});
