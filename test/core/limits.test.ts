import { expect, it } from 'vitest';
import { apply, outputText, puts, refusal, snapshotOf } from '../support/core.js';

const MIB = 2 ** 20;
const many = (count, make) => Object.fromEntries(Array.from({ length: count }, (_, n) => make(n)));
const nest = (levels, inner) => `${'{"a":'.repeat(levels - 1)}${inner}${'}'.repeat(levels - 1)}`;

it('resolves and cascades through a chain of 10,000, and finds a cycle that long', () => {
  const snapshot = snapshotOf(
    many(10_000, (n) => [
      `p/1.0.${n}`,
      { '@extends': n ? `p/1.0.${n - 1}` : [], last: n, [`k${n}`]: n },
    ]),
  );
  const output = JSON.parse(outputText(snapshot, 'p'));
  expect([Object.keys(output).length, output.last, output.k0, output.k5000]).toEqual([
    10_001, 9999, 0, 5000,
  ]);

  const edit = apply(snapshot, puts({ 'p/1.0.0': { last: 0, k0: 'new' } }));
  expect(edit.changed).toHaveLength(10_000);
  expect(JSON.parse(outputText(edit.after, 'p')).k0).toBe('new');

  const cycle = refusal(() => apply(snapshot, puts({ 'p/1.0.0': { '@extends': 'p' } })));
  expect(cycle.details.chain).toHaveLength(10_001);
  expect(cycle.message).toContain('(9981 more)');
});

it('refuses 60 documents that each include the previous one twice', () => {
  const twice = (n) => ({ l: { '@extends': `d${n - 1}` }, r: { '@extends': `d${n - 1}` } });
  const error = refusal(() =>
    snapshotOf(many(60, (n) => [`d${n}/1.0.0`, n ? twice(n) : { x: 1 }])),
  );
  expect(error).toMatchObject({ code: 'output_too_large', details: { id: 'd20/1.0.0' } });
});

it('accepts 60 documents that each merge the previous one twice', () => {
  const twice = (n) => ({ '@extends': [`d${n - 1}`, `d${n - 1}/1`], n });
  const snapshot = snapshotOf(many(60, (n) => [`d${n}/1.0.0`, n ? twice(n) : { x: 1 }]));
  expect(outputText(snapshot, 'd59')).toBe('{"x":1,"n":59}');
});

it('allows an output of exactly 16 MiB, and not a byte more', () => {
  const withPadding = (length) => ({
    'big/1.0.0': { s: 'é'.repeat(3 * MIB) },
    'app/1.0.0': { l: [{ '@extends': 'big' }, { '@extends': 'big' }], pad: 'x'.repeat(length) },
  });
  const room = 16 * MIB - Buffer.byteLength(outputText(snapshotOf(withPadding(0)), 'app'));
  expect(Buffer.byteLength(outputText(snapshotOf(withPadding(room)), 'app'))).toBe(16 * MIB);
  expect(refusal(() => snapshotOf(withPadding(room + 1))).code).toBe('output_too_large');
});

it('refuses a document past 8 MiB as compact JSON', () => {
  expect(refusal(() => snapshotOf({ 'p/1.0.0': { s: 'x'.repeat(8 * MIB) } })).code).toBe(
    'too_large',
  );
});

it("allows an output of 128 levels, and refuses a parent's edit that makes it 129", () => {
  const snapshot = snapshotOf({
    'base/1.0.0': nest(29, '{}'),
    'app/1.0.0': nest(100, '{"@extends":"base"}'),
  });
  expect(outputText(snapshot, 'app')).toBe(nest(128, '{}'));
  const error = refusal(() => apply(snapshot, puts({ 'base/1.0.0': nest(30, '{}') })));
  expect(error).toMatchObject({ code: 'output_too_deep', details: { id: 'app/1.0.0' } });
});
