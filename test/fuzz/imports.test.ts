import fc from 'fast-check';
import JSON5 from 'json5';
import { expect, it } from 'vitest';
import { readDotenv } from '../../src/cli/import/env-files.js';
import { readJson5, readToml, readYaml, splitDocuments } from '../../src/cli/import/formats.js';
import { readProperties, readSpringYaml } from '../../src/cli/import/spring/documents.js';
import { gatherLists } from '../../src/cli/import/spring/keys.js';
import { GO_YAML, YAML_1_2 } from '../../src/cli/import/yaml-dialects.js';
import { JsonError } from '../../src/json/errors.js';
import { parseJson } from '../../src/json/parse-json.js';
import { printJson } from '../../src/json/print.js';
import { fuzz, mutatedText, unlessRefused } from '../support/mutate.js';

const YAML = `server: {port: 8_080, mode: 0755, mask: 0x1F, bits: -0b101, on: yes, zero: 00}
list: [1.10, +12, 1e3, ~, "a"]
---
big: 9007199254740993
`;
const YAML_WORDS = '0x 0x_ 0b_ 0_ 08 0o7 -0 +0 1_ 0b2 .inf 1:30 y N --- ... ? & * !!int <<';

const inSpring = (read) => (text) =>
  read({ path: 'application', text, note() {} }).map(
    ({ properties }) =>
      new Map(Array.from(gatherLists(properties), ([name, { value }]) => [name, value])),
  );

const FORMATS = [
  {
    name: 'JSON5',
    read: (text) => [readJson5(text)],
    sample: String.raw`// 1 note
{ a1: +1, 'b': .5, "c": 5., d: -0xFF, é٣: 1e+3, /* 2 */ big: 9007199254740993,
  $_: ['it\'s 7', "a\
b", null, true,], \u00611x: {__proto__: -0} }`,
    words: 'NaN Infinity -Infinity 0X1f -.0 +.5e1 0. 0.e1 1e999 a\u0301 a\u200c1 a‿1 Ⅷ1 // /* */',
  },
  {
    name: 'TOML',
    read: (text) => [readToml(text)],
    sample: `title = "a\\u00e9" # note
big = 9_007_199_254_740_993
when = 2025-01-31T10:00:00Z
[db.pool]
sizes = [0x1F, 0o7, 1.5e3, -0.0]
text = '''
raw'''
[[hosts]]
at = { day = 2025-01-31, time = 10:00:00 }
`,
    words: 'inf -inf nan 1e999 2025-02-30 24:00:00 __proto__ [[a]] [a] """ a.b = true',
  },
  {
    name: 'properties',
    read: inSpring(readProperties),
    sample: 'a.b[0]=1\n! note\nc : two \\\n  lines\nd\\ e \\u00e9\\t\n#---\nf\n',
    words: '\\u \\u12 \\ud800 \\ #--- = __proto__ [] , [1]',
  },
  {
    name: 'dotenv',
    read: (text) => [readDotenv({ path: '.env', text, note() {} })],
    sample: 'export A=1 # note\nB="two\nlines\\n"\nC=\'$x\'\nD=`q`\nE: f\n',
    words: 'export __proto__ constructor = ` \\n',
  },
  {
    name: "Spring's YAML",
    read: inSpring(readSpringYaml),
    sample: `# note\nv: @a.b@ # too\n${YAML}`,
    words: YAML_WORDS,
  },
  {
    name: "Helm's YAML",
    read: (text) => splitDocuments(text).map((each) => readYaml(each, GO_YAML)),
    sample: YAML,
    words: YAML_WORDS,
  },
  {
    name: 'YAML 1.2',
    read: (text) => splitDocuments(text).map((each) => readYaml(each, YAML_1_2)),
    sample: YAML,
    words: YAML_WORDS,
  },
];

it.each(FORMATS)(
  'a damaged $name file gives JSON values or a typed error',
  async ({ read, sample, words }) => {
    async function imports(text) {
      const documents = await unlessRefused(JsonError, () => read(text));
      for (const printed of documents?.map((each) => printJson(each)) ?? [])
        expect(printJson(parseJson(printed))).toBe(printed);
      return documents !== undefined;
    }
    expect(await imports(sample)).toBe(true);
    const texts = mutatedText([sample], fc.constantFrom(...words.split(' ')));
    await fuzz(texts, imports, { runs: 600, share: 0.1 });
  },
);

it('JSON5 that is damaged gives what its own library reads', async () => {
  const [{ sample, words }] = FORMATS;
  async function agrees(text) {
    const value = await unlessRefused(JsonError, () => readJson5(text));
    if (value)
      expect(JSON.stringify(JSON.parse(printJson(value)))).toBe(JSON.stringify(JSON5.parse(text)));
    return value !== undefined;
  }
  const texts = mutatedText([sample], fc.constantFrom(...words.split(' ')));
  await fuzz(texts, agrees, { runs: 1500, share: 0.1 });
});

it.each(['कुंजी7', 'cafe\u03017', 'a\u200c7', 'a‿7', 'Ⅷ7', 'a٣7'])(
  'the digits of the JSON5 name %s are no number',
  (name) => expect(printJson(readJson5(`{${name}: 5}`))).toBe(`{"${name}":5}`),
);
