import { expect, it } from 'vitest';
import { check } from './check/check.js';

const put = (platform, content) => ({ op: 'put', platform, version: '1.0.0', content });
const base = (n) => ({ 'base/1.0.0': `{"n":${n}}` });
const app = (n) => ({ 'app/1.0.0': `{"n":${n},"own":true}` });
const BOTH = ['app/1.0.0', 'base/1.0.0'];

/** A sound history, in parts to doctor. `n` in `base` is the revision, and `app` inherits it. */
function sound() {
  const write = (name, start, changes, outcome, answer = {}) => {
    return { name, server: 0, start, end: start + 1, changes, outcome, ...answer };
  };
  const setBase = (n) => [put('base', { n })];
  const ok = (revision) => ({ status: 200, revision, changed: BOTH });
  const founding = [...setBase(1), put('app', { '@extends': ['base/^1.0.0'], own: true })];
  const cyclic = [put('base', { '@extends': ['app'] })];
  const writes = {
    first: write('first', 10, founding, 'acknowledged', ok(1)),
    unheard: write('unheard', 20, setBase(2), 'unknown'),
    dropped: write('dropped', 30, setBase(8), 'unknown'),
    down: write('down', 40, setBase(9), 'refused', { status: 503, code: 'unavailable' }),
    cycle: write('cycle', 50, cyclic, 'refused', { status: 400, code: 'circular_dependency' }),
    last: write('last', 60, setBase(3), 'acknowledged', { ...ok(3), baseRevision: 2 }),
  };
  const read = (start, revision, rest) => {
    return { server: 1, start, end: start + 1, status: 200, store: 'one', revision, ...rest };
  };
  const reads = {
    lagging: read(70, 2, { outputs: { ...base(2), ...app(2) } }),
    waiting: read(80, 3, { reference: 'app/latest', minRevision: 3, outputs: app(3) }),
  };
  const event = (end, revision) => ({ end, revision, outputs: app(revision) });
  const stream = { name: 'stream', reference: 'app/latest', events: [event(15, 1), event(65, 3)] };
  const ticker = { name: 'ticker', events: [1, 3].map((n) => ({ end: 65 + n, revision: n })) };
  const history = {
    writes: Object.values(writes),
    reads: Object.values(reads),
    watchers: [stream, ticker],
    faults: [{ kind: 'crash', isMidCommit: true, start: 20 }],
    rests: [{ end: 100, head: 3, ready: [true, true, true] }],
    log: ['first', 'unheard', 'last'].map((name, index) => ({ name, revision: index + 1 })),
  };
  return { ...writes, ...reads, stream, ticker, event, history };
}

it('passes a history with a lagging read, a skipped event, and unknown outcomes of both kinds', () => {
  expect(check(sound().history)).toEqual([]);
});

const set = Object.assign;

it.each([
  ['lost: last was acknowledged as revision 3, but is stored nowhere', (h) => h.history.log.pop()],
  [
    'lost: last was acknowledged as revision 2, but is stored at revision 3',
    (h) => set(h.last, { revision: 2 }),
  ],
  [
    'twice: unheard is stored at revision 2 and 4',
    (h) => h.history.log.push({ name: 'unheard', revision: 4 }),
  ],
  [
    'not refused: down was refused (unavailable)',
    (h) => h.history.log.push({ name: 'down', revision: 4 }),
  ],
  ['gap: revision 3 follows 1', (h) => h.history.log.splice(1, 1)],
  ['phantom: revision 4 is ghost', (h) => h.history.log.push({ name: 'ghost', revision: 4 })],
  [
    'out of order: unheard became revision 2, but 3 was seen',
    (h) => set(h.unheard, { start: 62, end: 63 }),
  ],
  [
    'invalid: last became revision 3, but base/1.0.0 inherits from itself',
    (h) => set(h.last, { changes: h.cycle.changes }),
  ],
  [
    'invalid: last became revision 3, but unheard wrote the same',
    (h) => set(h.last, { baseRevision: 1 }),
  ],
  [
    'wrongly refused: cycle got circular_dependency',
    (h) => set(h.cycle, { changes: h.down.changes }),
  ],
  [
    'misreported: last changed [app/1.0.0,base/1.0.0]',
    (h) => set(h.last, { changed: ['base/1.0.0'] }),
  ],
  // Half of a cascade, and then half of a commit whose outcome was unknown.
  [
    'wrong value: a read of the export on server 1 (200) at revision 2 has app/1.0.0 as {"n":1,',
    (h) => set(h.lagging.outputs, app(1)),
  ],
  [
    'wrong value: a read of the export on server 1 (200) at revision 2 has more/1.0.0 as absent',
    (h) => h.unheard.changes.push(put('more', {})),
  ],
  [
    'wrong value: a read of app/latest on server 1 (404)',
    (h) => set(h.waiting, { status: 404, outputs: {} }),
  ],
  ['wrong value: stream at revision 3', (h) => set(h.stream.events[1], { outputs: app(2) })],
  [
    'unstored: a read of app/latest on server 1 (200) got revision 4',
    (h) => set(h.waiting, { revision: 4 }),
  ],
  [
    'too early: a read of the export on server 1 (200) asked for revision 3',
    (h) => set(h.lagging, { minRevision: 3 }),
  ],
  [
    'went back: a read of the export on server 0 (200) got revision 2 after 3',
    (h) => set(h.lagging, { server: 0 }),
  ],
  [
    'went back: stream got revision 2 after 3',
    (h) => h.stream.events.push(h.event(90, 2), h.event(91, 3)),
  ],
  ['stale: stream stayed at revision 2', (h) => h.stream.events.splice(1, 1, h.event(65, 2))],
  ['stale: stream stayed at revision 1', (h) => set(h.stream.events[1], { end: 101 })],
  ['stale: ticker stayed at revision 2', (h) => set(h.ticker.events[1], { revision: 2 })],
  ['unready: server 2', (h) => h.history.rests[0].ready.fill(false, 2)],
  ['rewound: the store went by 2 ids', (h) => set(h.waiting, { store: 'another' })],
  ['bad status: down got 500', (h) => set(h.down, { status: 500 })],
  [
    'bad status: a read on server 1 got 503',
    (h) => set(h.lagging, { status: 503, outputs: undefined }),
  ],
  ['breakdown: a server ended', (h) => set(h.history, { breakdown: 'a server ended' })],
  ['too quiet: 0 faults', (h) => set(h.history, { faults: [] })],
  ['too quiet: 0 acknowledged commits', (h) => set(h.history, { writes: [], log: [] })],
  [
    'too quiet: 0 unknown outcomes that were stored',
    (h) => set(h.unheard, { outcome: 'acknowledged', revision: 2 }),
  ],
  ['too quiet: 0 reads of the export', (h) => h.history.reads.shift()],
  ['too quiet: 0 events', (h) => set(h.history, { watchers: [] })],
  ['too quiet: stream saw no change', (h) => h.stream.events.shift()],
  ['too quiet: no rest followed', (h) => h.history.rests.pop()],
])('flags %s', (violation, doctor) => {
  const parts = sound();
  doctor(parts);
  expect(check(parts.history)).toContainEqual(expect.stringContaining(violation));
});
