import { expect, it } from 'vitest';
import { Packed } from '../../src/json/packed.js';
import { parseJson } from '../../src/json/parse-json.js';
import { printJson } from '../../src/json/print.js';
import { apply, outputText, puts, selectEntry, snapshotOf } from '../support/core.js';

/** Packs so much that all before it is text again. */
function pushOut() {
  const filler = new Map([['text', 'x'.repeat(5 * 2 ** 20)]]);
  for (let generation = 0; generation < 3; generation++) Packed.of(filler);
}

it('lets go of what it parsed, and gives the same again', () => {
  const text = '{"id":9007199254740993,"2":2.0,"1":{"s":"\\u0000\\ud800é"},"__proto__":[1e400]}';
  const packed = Packed.of(parseJson(text));
  const before = packed.get('1');
  expect(packed.get('1')).toBe(before);
  pushOut();
  expect(packed.get('1')).not.toBe(before);
  expect(printJson(packed)).toBe(text);
});

it('finds the heirs that an edit reaches while their documents are text', () => {
  const snapshot = snapshotOf({
    'core/1.0.0': { api: { retries: 1, url: 'a' } },
    'ios/1.0.0': { '@extends': 'core', api: { retries: 9 } },
    'web/1.0.0': { '@extends': 'core', api: { url: 'b' } },
    'cli/1.0.0': { '@extends': 'core', api: 'none' },
    'bot/1.0.0': { '@extends': 'core', api: { '@unset': ['url'] } },
  });
  expect(selectEntry(snapshot, 'web').document.content).toBeInstanceOf(Packed);
  pushOut();
  const { after, changed } = apply(
    snapshot,
    puts({ 'core/1.0.0': { api: { retries: 2, url: 'a' } } }),
  );
  expect([...changed].sort()).toEqual(['bot/1.0.0', 'core/1.0.0', 'web/1.0.0']);
  pushOut();
  expect(['ios', 'web', 'cli', 'bot'].map((name) => outputText(after, name))).toEqual([
    '{"api":{"retries":9,"url":"a"}}',
    '{"api":{"retries":2,"url":"b"}}',
    '{"api":"none"}',
    '{"api":{"retries":2}}',
  ]);
});
