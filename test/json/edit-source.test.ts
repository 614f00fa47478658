import fc from 'fast-check';
import { expect, it } from 'vitest';
import { stringify } from 'yaml';
import { fromPlain, toPlain } from '../../src/json/plain.js';
import { printJson } from '../../src/json/print.js';
import { editSource, tryParsing } from '../../src/json/source/edit.js';
import { isArray, isObject } from '../../src/json/value.js';

it.each([
  ['a:   1 # one\nb: [x,  y]\n', { a: 2, b: ['x', 'y'] }, 'a:   2 # one\nb: [x,  y]\n'],
  ['a: \'x\'\nb: "y"\nc: z\n', { a: "it's", b: 'n', c: 'no' }, 'a: \'it\'\'s\'\nb: "n"\nc: "no"\n'],
  ['a: # none\nb: {}\n', { a: 1, b: { c: [1] } }, 'a: 1 # none\nb:\n  c:\n    - 1\n'],
  ['a: 1\n# about b\nb: 2 # two\nc: 3\n', { a: 1, c: 3, d: 4 }, 'a: 1\nc: 3\nd: 4\n'],
  ['l:\n  # first\n  - a\n  # second\n  - b\n', { l: ['b'] }, 'l:\n  # second\n  - b\n'],
  ['l: # all\n# first\n  - a\n  - b\n', { l: ['b'] }, 'l: # all\n  - b\n'],
  ['l:\n# first\n- a\n- b\n', { l: ['z', 'b', 'a'] }, 'l:\n- z\n- b\n# first\n- a\n'],
  ['m:\n  # all\n\n  # a\n  a: 1\n\n  b: 2\n', { m: { b: 2 } }, 'm:\n  # all\n\n  b: 2\n'],
  ['l:\n  - a: 1\n    # b\n    b: 2\n  - c\n', { l: [{ a: 1 }, 'c'] }, 'l:\n  - a: 1\n  - c\n'],
  ['# Top.\na: 1\nb: 2\n', { b: 2 }, '# Top.\nb: 2\n'],
  ['a: 1\n\n# Part 2\n\n# b\nb: 2\n\nc: 3\n', { a: 1, c: 3 }, 'a: 1\n\n# Part 2\n\nc: 3\n'],
  [
    'a: 1\n# about b\nb: # beside\n  # inside\n  c: 2 # two\nd: 3\n',
    { a: 1, d: 3, no: { c: 2 } },
    'a: 1\nd: 3\n# about b\n"no": # beside\n  # inside\n  c: 2 # two\n',
  ],
  ['a: 0\nb: 1 # b\nc: 1 # c\n', { a: 0, d: 1 }, 'a: 0\nd: 1\n'],
  ['{\n  // a\n  "a": 1 // one\n}', { b: 1 }, '{\n  // a\n  "b": 1 // one\n}'],
  ['{\n  /* a\n\n  a */\n  "a": 1,\n  "b": 2\n}', { b: 2 }, '{\n  "b": 2\n}'],
  ['a: 1 # one\n# about b\nb: 2\n', { b: 2, a: 1 }, '# about b\nb: 2\na: 1 # one\n'],
  ['l:\n- a # one\n- b\n', { l: ['z', 'a', 'b'] }, 'l:\n- z\n- a # one\n- b\n'],
  [
    's: | # script\n    one\n    two\nn: 1\n',
    { s: 'one\n2\n', n: 1 },
    's: | # script\n    one\n    2\nn: 1\n',
  ],
  ['a: &x 1\nb: *x\nc: *x\n', { a: 2, b: 1, c: 2 }, 'a: &x 2\nb: 1\nc: *x\n'],
  [
    'a: &x {m: 1, k: 2}\nb:\n  <<: *x\n',
    { a: { m: 1, k: 2 }, b: { m: 1, k: 3 } },
    'a: &x {m: 1, k: 2}\nb:\n  <<: *x\n  k: 3\n',
  ],
  ['# Nothing yet.\n', { a: 1 }, '# Nothing yet.\na: 1\n'],
  [
    '{\n\t"a": 1 // one\n}',
    { a: 1, b: { c: 2 } },
    '{\n\t"a": 1, // one\n\t"b": {\n\t\t"c": 2\n\t}\n}',
  ],
  ['{\n  "a": 1, // one\n  /* b */\n  "b": 2,\n}', { a: 1 }, '{\n  "a": 1, // one\n}'],
  ['{ "l": [1, 2, 3] } // end', { l: [0, 1, 3] }, '{ "l": [0, 1, 3] } // end'],
])('edits %j to %j', (text, value, expected) => {
  const edited = editSource(
    { format: text.startsWith('{') ? 'json' : 'yaml', text },
    fromPlain(value),
  );
  expect(toPlain(tryParsing(edited))).toEqual(value);
  expect(edited.text).toBe(expected);
});

it.each([
  ['a: &x 1\nb: *x\n', { a: 2, b: 1 }, ['x']],
  ['a: &x 1\nb: *x\n', { b: 1 }, ['x']],
  ['a: &x 1\nb: *x\n', { a: 2, b: 2 }, []],
  ['a: &x 1\nb: *x\n', { a: 1, b: 2 }, []],
  ['a: &x 1\nb: *x\n', { c: 1, b: 1 }, []],
  ['l: [0, &x 1, *x]\n', { l: [1, 1] }, []],
  ['a: &x {k: 1}\nb:\n  <<: *x\n', { a: { k: 2 }, b: { k: 1 } }, ['x']],
  ['a: &x {k: 1}\nb:\n  <<: *x\n', { a: { k: 1, n: 2 }, b: { k: 1 } }, ['x']],
  ['a: &x {k: 1}\nb:\n  <<: *x\n', { a: { k: 1 }, b: { k: 2 } }, []],
])('in editing %j to %j, says that %j no longer follow their anchors', (text, value, anchors) => {
  const heard = [];
  editSource({ format: 'yaml', text }, fromPlain(value), (found) => heard.push(...found));
  expect(heard).toEqual(anchors);
});

const key = fc.constantFrom('a', 'b', 'c', 'd', 'x y', '<<x', '1', '@extends', 'k: #');
const scalar = fc.constantFrom(
  null,
  true,
  1,
  -2.5,
  '',
  'text',
  'no',
  '1',
  'a: b',
  'one\ntwo\n',
  'kept\n\n',
  ' é # x',
  '\'"',
  '[',
  'long '.repeat(30),
);
const { value, object } = fc.letrec((tie) => ({
  value: fc.oneof({ maxDepth: 3 }, scalar, tie('object'), fc.array(tie('value'), { maxLength: 3 })),
  object: fc.dictionary(key, tie('value'), { maxKeys: 4, noNullPrototype: true }),
}));
const dice = fc.infiniteStream(fc.nat(99), { noHistory: true });
const roll = (stream) => stream.next().value;

/** Some lines get a numbered comment, above them or after them, where that leaves the value alone. */
function commented(source, mark, stream) {
  // The library prints some empty lists in a way that it cannot read.
  if (!tryParsing(source)) return undefined;
  const wanted = printJson(tryParsing(source));
  const lines = source.text.split('\n');
  for (const [index, line] of lines.entries()) {
    const chance = roll(stream);
    if (chance > 40) continue;
    lines[index] =
      chance > 20
        ? `${line} ${mark} after${index}`
        : `${/^ */.exec(line)[0]}${mark} above${index}\n${line}`;
    const parsed = tryParsing({ ...source, text: lines.join('\n') });
    if (!parsed || printJson(parsed) !== wanted) lines[index] = line;
  }
  return { ...source, text: lines.join('\n') };
}

const yamlSources = fc
  .tuple(object, object, fc.constantFrom('block', 'any', 'flow'), fc.boolean(), dice)
  .map(([own, shared, collectionStyle, indentSeq, stream]) => {
    // One object in several places makes an anchor and its aliases.
    const text = stringify(
      { shared, ...own, again: [shared], heir: { MERGE: shared, b: 1 } },
      { collectionStyle, indentSeq },
    );
    return commented({ format: 'yaml', text: text.replace('MERGE', '<<') }, '#', stream);
  });
const jsonSources = fc
  .tuple(object, fc.constantFrom(0, 2, '\t'), dice)
  .map(([own, indent, stream]) =>
    commented({ format: 'json', text: JSON.stringify(own, null, indent) }, '//', stream),
  );

/** Replaces, adds, removes or moves one member, somewhere. */
function changed(container, fresh, name, stream) {
  const entries = isArray(container) ? [...container.entries()] : [...container];
  const place = roll(stream) % (entries.length + 1);
  const [own, member] = entries[place] ?? [];
  const chance = roll(stream);
  if ((isArray(member) || isObject(member)) && chance < 60)
    entries[place] = [own, changed(member, fresh, name, stream)];
  else if (own === undefined || chance % 4 === 0) entries.splice(place, 0, [name, fresh]);
  else if (chance % 4 === 1) entries[place] = [own, fresh];
  else if (chance % 4 === 2) entries.splice(place, 1);
  else entries.push(...entries.splice(place, 1));
  return isArray(container) ? entries.map(([, item]) => item) : new Map(entries);
}

it.each([
  ['YAML', yamlSources],
  ['JSONC', jsonSources],
])('edits any %s so that it parses to the value, and leaves most of it alone', (_, sources) => {
  const seen = { edits: 0, rewritten: 0 };
  fc.assert(
    fc.property(
      sources.filter(Boolean),
      fc.array(fc.tuple(value, key), { minLength: 1, maxLength: 3 }),
      dice,
      (start, edits, stream) => {
        let source = {
          ...start,
          text: `${start.format === 'yaml' ? '#' : '//'} top\n\n\n${start.text}`,
        };
        for (const [fresh, name] of edits) {
          const wanted = changed(tryParsing(source), fromPlain(fresh), name, stream);
          const wasInPlace = source.text.includes('top\n\n\n');
          source = editSource(source, wanted);
          expect(printJson(tryParsing(source))).toBe(printJson(wanted));
          expect(source.text).toContain(' top\n');
          seen.edits++;
          if (wasInPlace && !source.text.includes('top\n\n\n')) seen.rewritten++;
        }
      },
    ),
    { numRuns: Number(process.env.FUZZ_RUNS ?? 400) },
  );
  expect(seen.rewritten / seen.edits).toBeLessThan(0.01);
});
