import { describe, expect, it } from 'vitest';
import { apply, outputText, puts, refusal, snapshotOf } from '../support/core.js';

const core = {
  db: { host: 'a', pool: 5 },
  api: { timeoutMs: 8000, 'a/b~': null },
  hosts: ['a', 'b'],
  rules: [{ x: 1, y: 2 }, 10],
  sidecars: [{ name: 'proxy', cpu: 1, args: ['-v'] }, { name: 'tracer' }, { name: 'proxy' }],
};
const snapshot = snapshotOf({ 'core/1.0.0': core });
const save = (document) => apply(snapshot, puts({ 'app/1.0.0': document })).after;
const ALL = { '@extends': '...' };

describe('an output', () => {
  it.each([
    ['an object', { a: { '@extends': 'core/^1#/db', pool: 20 } }, { a: { host: 'a', pool: 20 } }],
    ['the top level', { '@extends': 'core#/db' }, core.db],
    ['a number', { a: { '@extends': 'core#/api/timeoutMs' } }, { a: 8000 }],
    ['null, by an escaped key', { a: { '@extends': 'core#/api/a~1b~0' } }, { a: null }],
    ['an item', { a: [{ '@extends': 'core#/hosts/1' }] }, { a: ['b'] }],
    ['an array, unspread', { a: [{ '@extends': 'core#/hosts' }] }, { a: [['a', 'b']] }],
    ['an array, spread', { a: [0, { '@extends': '...core#/hosts' }] }, { a: [0, 'a', 'b'] }],
  ])('takes as a part %s', (_, document, output) => {
    expect(outputText(save(document), 'app')).toBe(JSON.stringify(output));
  });

  it.each([
    ['hosts', [ALL, 'c'], ['a', 'b', 'c']],
    ['hosts', ['a', ALL, ALL], ['a', 'a', 'b', 'a', 'b']],
    ['hosts', ['c'], ['c']],
    ['db', [ALL, 'c'], ['c']],
    ['absent', [ALL], []],
    ['hosts', [{ ...ALL, '@unset': ['a'] }], ['b']],
    ['rules', '[{"@extends":"...","@unset":[{"y":2.0,"x":1},1e1]}]', []],
    [
      'sidecars',
      [
        { name: 'cache' },
        { ...ALL, '@by': 'name', '@unset': ['tracer'] },
        { name: 'proxy', '@unset': ['cpu'], args: [ALL, '-q'] },
      ],
      [{ name: 'cache' }, { name: 'proxy', args: ['-v', '-q'] }, { name: 'proxy' }],
    ],
  ])('spreads %s in %j', (key, list, expected) => {
    const text = typeof list === 'string' ? list : JSON.stringify(list);
    const output = outputText(save(`{"@extends":"core","${key}":${text}}`), 'app');
    expect(output).toBe(JSON.stringify({ ...core, [key]: expected }));
  });

  it('keeps as data what only looks like a directive', () => {
    const data = {
      a: { '@append': ['b'] },
      b: [{ '@by': 'name' }, '...', { '...': `\${x}` }],
      c: 'core#/db',
    };
    expect(outputText(save(data), 'app')).toBe(JSON.stringify(data));
  });
});

describe('a commit', () => {
  it.each([
    [{ a: { '@extends': 'core#/hosts', more: 1 } }, '/a'],
    [{ a: { '@extends': ['core#/db', 'core#/hosts'] } }, '/a'],
    [{ '@extends': 'core#/hosts' }, ''],
    [{ a: { '@extends': 'core#db' } }, '/a/@extends'],
    [{ a: [{ '@extends': '...core#/db' }] }, '/a/0'],
    [{ a: [{ '@extends': '...core' }] }, '/a/0/@extends'],
    [{ a: [{ ...ALL, more: 1 }] }, '/a/0/more'],
    [{ a: [{ ...ALL, '@by': 1 }] }, '/a/0/@by'],
    [{ a: [{ ...ALL, '@unset': 'a' }] }, '/a/0/@unset'],
    [{ a: ALL }, '/a/@extends'],
    [{ a: [{ '@extends': ['...'] }] }, '/a/0/@extends'],
    [{ a: Array(2).fill({ ...ALL, '@by': 'name' }) }, '/a/1'],
    ['{"a":[{"@extends":"...","@by":"id"},{"id":1},{"id":1.0}]}', '/a/2'],
  ])('refuses %j', (document, path) => {
    expect(refusal(() => save(document))).toMatchObject({
      code: 'invalid_directive',
      details: { id: 'app/1.0.0', path },
    });
  });

  it.each([
    '/nothing',
    '/hosts/2',
    '/hosts/01',
    '/hosts/-',
    '/hosts/length',
    '/db/host/0',
    '/d%62',
  ])('refuses the missing part %s', (pointer) => {
    const error = refusal(() => save({ a: { '@extends': `core#${pointer}` } }));
    expect(error.code).toBe('unresolved_reference');
  });

  it('refuses to remove a part that is used, and names the user', () => {
    const used = save({ a: { '@extends': 'core/^1#/db/pool' } });
    for (const id of ['core/1.0.0', 'core/1.1.0']) {
      const error = refusal(() => apply(used, puts({ [id]: { db: {} } })));
      expect(error).toMatchObject({ code: 'unresolved_reference', details: { id: 'app/1.0.0' } });
    }
  });

  it('judges cycles by whole documents', () => {
    expect(refusal(() => save({ a: 1, b: { '@extends': 'app#/a' } })).code).toBe(
      'circular_dependency',
    );
  });

  it.each([
    ['the inherited list', (n) => ({ '@extends': `p${n}`, l: [ALL, ALL] })],
    ['a part', (n) => ({ l: Array(2).fill({ '@extends': `...p${n}#/l` }) })],
  ])('refuses a chain that doubles %s', (_, link) => {
    const chain = Array.from({ length: 60 }, (_, n) => [`p${n + 1}/1.0.0`, link(n)]);
    const documents = { 'p0/1.0.0': { l: ['x'.repeat(100)] }, ...Object.fromEntries(chain) };
    expect(refusal(() => snapshotOf(documents)).code).toBe('output_too_large');
  });
});
