import { describe, expect, it } from 'vitest';
import { explain } from '../../src/core/insight/explain.js';
import { ALL_SEEING } from '../../src/core/visibility.js';
import { findWarnings } from '../../src/core/warnings/find-warnings.js';
import { fromPlain, toPlain } from '../../src/json/plain.js';
import { runAtOnce } from '../../src/support/task.js';
import { apply, outputText, puts, refusal, selectEntry, snapshotOf } from '../support/core.js';

const versioned = (documents) =>
  Object.fromEntries(Object.entries(documents).map(([name, each]) => [`${name}/1.0.0`, each]));
const storeOf = (documents) => snapshotOf(versioned(documents), { expressions: true });
const save = (snapshot, documents) => apply(snapshot, puts(versioned(documents)));
const read = (snapshot, reference) => JSON.parse(outputText(snapshot, reference));
const many = (count, make) => Object.fromEntries(Array.from({ length: count }, (_, n) => make(n)));
const overlay = (platform, content) => ({
  op: 'overlay',
  platform,
  environment: 'prod',
  content: fromPlain(content),
});
const PROD = { op: 'environment', name: 'prod' };

const DATA =
  '"s":"a b/é","n":1.50,"yes":true,"no":null,"l":[1,{"k":"v"}],"o":{"k":2},"x.y":"dotted","x":{"y":"nested","z":3},' +
  '"alias":"${{ o }}","literal":"$${{ s }}","secrets":{"k":4},"half":"\\ud83d"';
const withValue = (written) => storeOf({ app: `{${DATA},"v":${JSON.stringify(written)}}` });

it.each([
  ['${{ n }}', '1.50'],
  ['${{n}}', '1.50'],
  [' ${{ n }}', '" 1.50"'],
  ['${{ no }}', 'null'],
  ['${{ l }}', '[1,{"k":"v"}]'],
  ['${{ l.1.k }}${{ /l/0 }}${{ yes }}', '"v1true"'],
  ['${{ s | url }}', '"a%20b%2F%C3%A9"'],
  ['${{ n|url }}', '"1.50"'],
  ['${{ half | url }}', '"%EF%BF%BD"'],
  ['${{ x.y }} ${{ /x/y }} ${{ x.z }}', '"dotted nested 3"'],
  ['${{ alias.k }}', '2'],
  ['${{ /secrets/k }}', '4'],
  ['${{ literal }}', '"${{ s }}"'],
  ['$${{ n }} ${{ n }} $$${{', '"${{ n }} 1.50 $${{"'],
  ['${n} {{n}} }} $', '"${n} {{n}} }} $"'],
  ['{${{ n }}}', '"{1.50}"'],
  [[{ k: '${{ o.k }}' }, '${{ v.0.k }}'], '[{"k":2},2]'],
])('fills %j as %s', (written, filled) => {
  expect(outputText(withValue(written), 'app').split('"v":').slice(1).join('"v":')).toBe(
    `${filled}}`,
  );
});

it.each([
  ['${{ s', 'invalid', '"${{ s" has no closing "}}"; to mean the text itself, write "$${{"'],
  ['${{ s ${{ n }}', 'invalid', 'opens a second placeholder before the first is closed'],
  ['${{ }}', 'invalid', 'names no path'],
  ['${{ o..k }}', 'invalid', 'names no path'],
  ['${{ /o~2 }}', 'invalid', 'names no path'],
  ['${{ s | upper }}', 'invalid', 'can end only in "| url"'],
  ['${{ s || "x" }}', 'invalid', 'in place of a default, give the key a value in the base'],
  ['${{ secrets.k.l }}', 'invalid', 'reach a key named "secrets" by a pointer'],
  [`\${{ ${'k'.repeat(1024)} }}`, 'invalid', 'is longer than 1024 characters'],
  ['a${{ no }}', 'invalid', '"${{ no }}" gives null, and only a string, a number or a boolean'],
  ['${{ alias | url }}', 'invalid', 'gives an object'],
  ['${{ alais.k }}', 'unresolved', 'the output has no key "alais"; did you mean "alias.k"?'],
  ['${{ /alias/j }}', 'unresolved', '"/alias" has no key "j"; did you mean "/alias/k"?'],
  ['${{ o.other }}', 'unresolved', '"o" has no key "other"; it has "k"'],
  ['${{ l[0] }}', 'unresolved', 'did you mean "l.0"?'],
  ['${{ github.sha }}', 'unresolved', 'to mean the text itself, write "$${{"'],
  ['${{ l.2 }}', 'unresolved', '"l" has 2 items, counted from 0'],
  ['${{ s.length }}', 'unresolved', '"s" is a string, and has no keys'],
  ['${{ constructor }}', 'unresolved', 'has no key "constructor"'],
  ['${{ v }}', 'circular', 'this placeholder depends on itself: "/v" -> "/v"'],
])('refuses %j', (written, kind, reason) => {
  const { code, message, details } = refusal(() => withValue(written));
  expect([code, details.id, details.path]).toEqual([`${kind}_placeholder`, 'app/1.0.0', '/v']);
  expect(message).toMatch(/^app\/1\.0\.0 at "\/v": /);
  expect(message).toContain(reason);
});

it('fills what is inherited whole from the heir, and what is taken from its own output', () => {
  const snapshot = storeOf({
    core: {
      region: 'us',
      api: { url: '${{ region }}.x', job: '$${{ region }}' },
      copy: '${{ api }}',
    },
    app: {
      '@extends': 'core',
      region: 'eu',
      part: { '@extends': 'core#/api' },
      through: { '@extends': 'core#/copy/url' },
      whole: { '@extends': 'core' },
    },
    top: { '@extends': 'core#/api', region: 'ap' },
  });
  expect(read(snapshot, 'app')).toMatchObject({
    api: { url: 'eu.x' },
    part: { url: 'us.x', job: '${{ region }}' },
    through: 'us.x',
    whole: { api: { url: 'us.x' } },
  });
  expect(read(snapshot, 'top')).toEqual({ url: 'us.x', job: '${{ region }}', region: 'ap' });
});

it('names the heir whose output cannot be filled, and the document that has the placeholder', () => {
  const snapshot = storeOf({ core: { region: 'us', hosts: ['${{ region }}'] } });
  const app = {
    '@extends': 'core',
    '@unset': ['region'],
    regions: [],
    hosts: ['a', { '@extends': '...' }],
  };
  expect(refusal(() => save(snapshot, { app }))).toMatchObject({
    message: expect.stringContaining(
      'app/1.0.0 at "/hosts/1" (written in core/1.0.0): cannot fill',
    ),
    details: {
      id: 'app/1.0.0',
      path: '/hosts/1',
      nearest: ['regions'],
      writtenIn: 'core/1.0.0',
      writtenAt: '/hosts/0',
    },
  });
});

it('suggests a key that is one level further down', () => {
  const app = { api: { timeout: 1 }, v: '${{ timeout }}' };
  expect(refusal(() => storeOf({ app })).details.nearest).toEqual(['api.timeout']);
});

it('gives the chain of a cycle, also through an object', () => {
  const { details } = refusal(() =>
    storeOf({ app: { a: '${{ b }}', b: { c: 'x${{ d }}' }, d: '${{ a.c }}' } }),
  );
  expect(details.chain).toEqual(['/a', '/b/c', '/d', '/a']);
});

it('changes no output where a placeholder gives what was there', () => {
  const snapshot = storeOf({
    core: { region: 'us', at: 'us' },
    same: { '@extends': 'core' },
    other: { '@extends': 'core', region: 'eu' },
  });
  expect(save(snapshot, { core: { region: 'us', at: '${{ region }}' } }).changed).toEqual([
    'other/1.0.0',
  ]);
});

it('lets a new key with a dot take over a path, in heirs too', () => {
  const core = { a: { b: 1 }, v: 'is ${{ a.b }}' };
  const snapshot = storeOf({ core, app: { '@extends': 'core' } });
  const { deltas } = save(snapshot, { core: { ...core, 'a.b': 2 } });
  expect(deltas.get('app/1.0.0').members.map(([key]) => key)).toContain('v');
});

describe('in an environment', () => {
  const start = storeOf({
    core: { region: 'us', url: '${{ region }}' },
    app: { '@extends': 'core' },
  });

  it('only the output must be whole, and not what lies beneath an overlay', () => {
    const unset = overlay('core', { '@unset': ['region'], url: '${{ zone }}', zone: 1 });
    const { after } = apply(start, [
      PROD,
      unset,
      overlay('app', { url: '${{ own }}', own: 2, '@unset': ['zone'] }),
    ]);
    expect(read(after, 'app@prod')).toEqual({ url: 2, own: 2 });
    expect(
      refusal(() => apply(after, [overlay('app', { '@unset': ['zone'] })])).details,
    ).toMatchObject({
      id: 'app@prod/1.0.0',
      writtenIn: 'core@prod',
    });
  });

  it('a part of the same platform is filled before its overlays, and must be whole there', () => {
    const taking = { 'app/2.0.0': { old: { '@extends': 'app/1.0.0' } } };
    const { after } = apply(start, [PROD, ...puts(taking), overlay('app', { region: 'eu' })]);
    expect(read(after, 'app@prod/2.0.0').old.url).toBe('us');
    const long = overlay('core', {
      text: 'x'.repeat(2 ** 20),
      ...many(9, (n) => [`k${n}`, '${{ text }}']),
    });
    const twice = {
      'app/2.0.0': { a: { '@extends': 'app/1.0.0' }, b: { '@extends': 'app/1.0.0' } },
    };
    expect(refusal(() => apply(after, [long, ...puts(twice)])).code).toBe('output_too_large');
  });

  it('a spread over a placeholder is refused, though an overlay hides it', () => {
    const app = { '@extends': 'core', l: [{ '@extends': '...' }] };
    const { after } = apply(start, [PROD, ...puts(versioned({ app })), overlay('app', { l: 1 })]);
    expect(refusal(() => apply(after, [overlay('core', { l: '${{ m }}', m: [] })]))).toMatchObject({
      code: 'invalid_directive',
      details: { id: 'app@prod/1.0.0', path: '/l', writtenIn: 'app/1.0.0' },
    });
  });
});

describe('limits', () => {
  it.each([
    ['texts', (name) => name + name, 'output_too_large'],
    ['arrays', (name) => [name, name], 'output_too_large'],
    ['encodings', (name) => name.replace(' }}', ' | url }}').repeat(2), 'output_too_large'],
    ['nesting', (name) => ({ in: name }), 'output_too_deep'],
  ])('stop a chain of %s at the place where it gets too much', (_, next, code) => {
    const app = { k0: '%', ...many(200, (n) => [`k${n + 1}`, next(`\${{ k${n} }}`)]) };
    expect(refusal(() => storeOf({ app }))).toMatchObject({
      code,
      details: { id: 'app/1.0.0', path: expect.stringMatching(/^\/k\d+/) },
    });
  });

  it('allow a chain of any length, and one that doubles nothing', () => {
    const chain = many(30_000, (n) => [`k${n}`, `\${{ k${n + 1} }}`]);
    const empty = many(2000, (n) => [`e${n + 1}`, `\${{ e${n} }}`.repeat(2)]);
    const output = read(storeOf({ app: { ...chain, k30000: 7, e0: '', ...empty } }), 'app');
    expect([output.k0, output.e2000]).toEqual([7, '']);
  });

  const copies = many(1000, (n) => [`k${n}`, '${{ a }}${{ b }}']);
  const long = (kibibytes) => 'x'.repeat(kibibytes * 1024);

  it('hold for an heir that a change of data reaches', () => {
    const snapshot = storeOf({
      core: { a: '', b: '', ...copies },
      app: { '@extends': 'core', b: long(10) },
    });
    const edit = (size) => save(snapshot, { core: { a: long(size), b: '', ...copies } });
    expect(edit(5).changed).toHaveLength(2);
    expect(refusal(() => edit(10))).toMatchObject({
      code: 'output_too_large',
      details: { id: 'app/1.0.0' },
    });
  });

  it('hold for each of some heirs of one shape', () => {
    const heirs = many(5, (n) => [`app${n}`, { '@extends': 'core', b: long(n === 2 ? 20 : 1) }]);
    expect(refusal(() => storeOf({ core: { a: '', b: '', ...copies }, ...heirs })).details.id).toBe(
      'app2/1.0.0',
    );
  });

  it('hold for the filled values together with all others', () => {
    const app = { a: long(7000), b: '${{ a }}', c: '${{ d }}', d: long(1000) };
    expect(storeOf({ app }).revision).toBe(1);
    expect(refusal(() => storeOf({ app: { ...app, e: '${{ d }}' } })).code).toBe(
      'output_too_large',
    );
  });
});

it('explains a filled value by its template, and a part as a plain value', () => {
  const snapshot = storeOf({
    core: { 'a.b': 1, o: { k: 2 }, text: 'was' },
    app: {
      '@extends': 'core',
      text: '${{a.b}}-${{ o.k }}',
      copy: '${{ o }}',
      l: ['$${{', '${{ text }}'],
    },
    taker: { got: { '@extends': 'app#/copy/k' } },
  });
  const explained = (name) => {
    const entry = selectEntry(snapshot, name);
    return runAtOnce(explain({ id: entry.id, entry }, ALL_SEEING)).values.map((each) => ({
      ...each,
      value: toPlain(each.value),
    }));
  };
  const own = { source: 'app/1.0.0', overrides: [] };
  expect(explained('app').slice(2)).toEqual([
    {
      ...own,
      path: '/text',
      value: '1-2',
      overrides: ['core/1.0.0'],
      template: '${{a.b}}-${{ o.k }}',
      uses: ['/a.b', '/o/k'],
    },
    { ...own, path: '/copy/k', value: 2, template: '${{ o }}', uses: ['/o'] },
    {
      ...own,
      path: '/l',
      value: ['${{', '1-2'],
      template: ['$${{', '${{ text }}'],
      uses: ['/text'],
    },
  ]);
  expect(explained('taker')).toEqual([{ ...own, path: '/got', value: 2 }]);
});

it.each([
  [{ n: '${{ m }}' }, []],
  [{ m: 5 }, []],
  [{ n: '${{ s }}' }, ['type_changed /n']],
  [{ m: 'text' }, ['type_changed /m']],
  [{ copy: { a: 1, b: 3 } }, []],
  [{ copy: { b: 3 } }, ['replaces_object /copy']],
  [{ o: '${{ small }}' }, ['replaces_object /o']],
  [{ l: [{ '${{ s }}': 1 }] }, ['placeholder_in_key /l/0/${{ s }}']],
  [{ s: 'postgres://app:${{ n }}@db/shop' }, []],
  [{ s: 'postgres://app:hunter2@${{ n }}/shop' }, ['looks_secret /s']],
])('judges %j by its filled values', (own, expected) => {
  const snapshot = storeOf({
    core: {
      k: 1,
      n: 1,
      m: '${{ k }}',
      s: '',
      o: { a: 1, b: 2 },
      small: { a: 1 },
      copy: '${{ o }}',
    },
  });
  const { warnings } = runAtOnce(
    findWarnings(save(snapshot, { app: { '@extends': 'core', ...own } })),
  );
  expect(warnings.map(({ code, path }) => `${code} ${path}`)).toEqual(expected);
});
