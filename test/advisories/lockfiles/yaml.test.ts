import { expect, it } from 'vitest';
import { parse, stringify } from 'yaml';
import { parseYamlDocuments } from '../../../src/advisories/lockfiles/syntax/yaml.js';
import { printJson } from '../../../src/json/print.js';
import { fixture } from './support.js';

const ours = (text: string) => JSON.parse(printJson(parseYamlDocuments(text)));
const library = (text: string) => parse(text, { schema: 'failsafe' });

it.each([
  'a:\n  resolution:\n    {\n      integrity: sha512-x==,\n      tarball: "b",\n    }\n  os: [c, d]',
  'a:\n  {\n    b:\n      c,\n  }',
  '? "long, key"\n:\n  version: 1\nb: c',
  'a:\n  ? long(key)\n  : dependencies:\n      b: c\n    optional: true\n  ? d\n  : {}',
  'a:\n- b\n- c: d\n  e: f\ng:\n  - - h',
  'a: >-\n  one: two\n  # three\nb: c',
  "a: 'it''s: one\n  two'\nb: three\n  four\nc: d # note",
  'a: "\\U0001F600 \\e \\x41 \\u00e9 \\" \\\\"',
  "# note\n---\n'@a/b@c:d': e#f\ng@https://example.org/h#i: {j: file:k}\n...\n",
])('reads %j as the yaml package does', (text) => {
  expect(ours(text)).toEqual([library(text)]);
});

it.each(['pnpm-v5', 'pnpm-v6', 'pnpm-v9', 'yarn-berry'])('reads %s in any layout', (name) => {
  const { text } = fixture(name);
  const value = library(text);
  const layouts = [
    text,
    JSON.stringify(value, null, 2),
    stringify(value, { indent: 4, indentSeq: false }),
    stringify(value, { collectionStyle: 'flow' }),
    stringify(value, { defaultStringType: 'QUOTE_SINGLE', lineWidth: 20, minContentWidth: 0 }),
  ];
  for (const layout of layouts) expect(ours(layout)).toEqual([value]);
});

it('keeps a block of text from being read as entries', () => {
  expect(ours('a: |-\n  one\n\n  b: two\n  ---\nc: d')).toEqual([{ a: 'one b: two ---', c: 'd' }]);
});

it.each([
  ['a: b\na: c', 'line 2, column 1: duplicate key "a"'],
  ['a: {b: c, b: d}', 'duplicate key "b"'],
  ['a: &b c', 'anchors, aliases and tags'],
  ['<<: {a: b}', 'merge keys'],
  ['a:\n\tb: c', 'line 2, column 1: YAML is indented with spaces'],
  ['a: b\n  c: d', 'line 2, column 3: unexpected mapping'],
  ['a:\n    b: {}\n  c: {}', 'line 3, column 3: unexpected indentation'],
  ['a: {} b: c', 'expected the end of the line'],
  ['a: {b: c', 'expected "," or "}"'],
  ['a: [b,', 'a bracket is never closed'],
  ["a: 'b\nc: d'", 'line 1, column 4: this string is never closed'],
  ['a: b\nc', 'line 2, column 1: expected "key: value"'],
])('refuses %j', (text, cause) => {
  expect(() => parseYamlDocuments(text)).toThrow(cause);
});
