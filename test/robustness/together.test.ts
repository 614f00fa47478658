import { describe, expect, it } from 'vitest';
import { times } from '../../bench/support/measure.js';
import { checkExpressions } from './expressions/check.js';
import { checkGrowth } from './together/growth.js';

const set = Object.assign;

describe('secrets, placeholders and conditions', () => {
  const [OLD_MASK, NEW_MASK] = ['***core.password.0000000a***', '***core.password.0000000b***'];

  /** Revision 2 rotates the password, 3 is another part's, and 4 moves the base's case from FR to DE. */
  function sound() {
    const write = (n, revision, targets) => {
      return { name: `w${n}`, n, targets, outcome: 'acknowledged', status: 200, revision };
    };
    const writes = [
      write(1, 1, ['core', 'shop', 'password', 'key']),
      write(2, 2, ['password']),
      write(3, 4, ['core']),
    ];
    const shop = (host, password, limit, key?) =>
      JSON.stringify({
        region: 'r1',
        host,
        url: `https://r1.${host}`,
        db: `app:${password}@${host}`,
        limit,
        notice: `at most ${limit}`,
        key,
      });
    const view = (token, context) => ({ reference: 'shop/latest', token, reveal: true, context });
    const read = (asked, revision, text) => ({ ...asked, server: 0, status: 200, revision, text });
    const french = { country: 'FR' };
    const reads = {
      shown: read(
        view('both', french),
        3,
        shop('h1.example', 'hush-password%20%402', 1, 'hush-key @1'),
      ),
      partly: read(
        view('own', { ...french, plan: 'pro' }),
        4,
        shop('h3.example', NEW_MASK, -1, 'hush-key @1'),
      ),
      masked: read(view('neither', {}), 1, shop('h1.example', OLD_MASK, 0)),
    };
    const event = (revision, text) => ({ revision, outputs: { 'shop/1.0.0': text } });
    const events = [event(1, reads.masked.text), event(4, shop('h3.example', NEW_MASK, 3))];
    const history = {
      writes,
      reads: Object.values(reads),
      watchers: [{ name: 'stream', ...view('neither', { country: 'DE' }), events }],
      rests: [{ head: 4, revisions: [4] }],
      log: ['w1', 'w2', 'other', 'w3'].map((name, index) => ({ name, revision: index + 1 })),
    };
    return { ...reads, events, history };
  }

  const swap = (read, from, to) => set(read, { text: read.text.replace(from, to) });

  it('passes a sound history', () => {
    expect([...checkExpressions(sound().history)]).toEqual([]);
  });

  it.each([
    ['leak', 'a token with no right', (h) => swap(h.masked, OLD_MASK, 'hush-password%20%401')],
    ['leak', "another platform's secret", (h) => set(h.shown, { token: 'own' })],
    ['leak', 'a read that did not ask', (h) => set(h.shown, { reveal: false })],
    ['leak', 'an error', (h) => set(h.masked, { status: 400, text: 'bad: hush-key @1' })],
    ['leak', 'an event', (h) => set(h.events[1], { outputs: { 'shop/1.0.0': h.partly.text } })],
    ['wrong value', 'an old secret', (h) => swap(h.shown, '%402', '%401')],
    ['wrong value', 'a secret withheld', (h) => set(h.masked, { token: 'both' })],
    ['wrong value', "the base's region", (h) => swap(h.shown, '//r1', '//us')],
    ['wrong value', 'an old host', (h) => swap(h.partly, 'r1.h3', 'r1.h1')],
    ['wrong value', "another reader's case", (h) => set(h.partly, { context: { country: 'FR' } })],
    ['wrong value', 'an old event', (h) => set(h.events[1], { outputs: h.events[0].outputs })],
    [
      'wrong mask',
      'that of the save before',
      (h) => h.history.reads.push({ ...h.masked, revision: 2 }),
    ],
    ['wrong mask', 'two for one save', (h) => swap(h.masked, '0a*', '0c*')],
    ['unstored', 'a revision past the log', (h) => set(h.shown, { revision: 5 })],
    ['bad status', 'a failed read', (h) => set(h.shown, { status: 503 })],
    ['went back', 'an event twice', (h) => h.events.push(h.events[0])],
    ['stale', 'a missed rotation', (h) => h.history.rests.push({ head: 2, revisions: [1] })],
    ['lost', 'a write not in the log', (h) => h.history.log.pop()],
    ['wrongly refused', 'a sound write', (h) => set(h.history.writes[1], { status: 400 })],
    ['too quiet', 'no secret shown', (h) => h.history.reads.splice(0, 2)],
  ])('flags %s: %s', (violation, _, doctor) => {
    const parts = sound();
    doctor(parts);
    expect([...checkExpressions(parts.history)]).toContainEqual(
      expect.stringMatching(`^${violation}:`),
    );
  });
});

describe('growth', () => {
  const MIB = 2 ** 20;

  /** An hour in which all warms up for ten minutes, and then only wavers. The second server keeps being killed. */
  const level = () =>
    times(60, (minute) => {
      const bytes = (mib) => (Math.min(1, (minute + 1) / 10) * mib + (minute % 3) / 10) * MIB;
      const server = (pid) => ({ pid, heapUsed: bytes(40), external: bytes(4), rss: bytes(120) });
      return {
        at: minute * 60_000,
        head: minute * 100,
        servers: [server(1), server(2 + minute)],
        tables: { stemma_writes: bytes(8), stemma_turns: 0 },
        values: { secret: 300 },
      };
    });

  it('passes what levels off', () => {
    expect(checkGrowth({ samples: level() })).toEqual([]);
  });

  it('lets the log grow by a little for each commit', () => {
    const samples = level();
    for (const { tables, head } of samples) tables.stemma_writes += head * 1000;
    expect(checkGrowth({ samples })).toEqual([]);
  });

  it.each([
    ['grows: heap of server 0', ({ servers: [first] }, n) => (first.heapUsed += (n * MIB) / 5)],
    ['grows: heap of server 0', ({ servers: [first] }, n) => (first.external += (n * MIB) / 5)],
    ['grows: resident memory of server 0', ({ servers: [first] }, n) => (first.rss += 2 * n * MIB)],
    ['grows: the database', ({ tables }, n) => (tables.stemma_writes += (n * MIB) / 5)],
    ['grows: table stemma_turns', ({ tables }, n) => (tables.stemma_turns += n * 8192)],
    ['grows: logged values of kind secret', ({ values }, n) => (values.secret += n * 8192)],
    ['no survivor', ({ servers: [first] }, n) => (first.pid = n < 50 ? 1 : 99)],
  ])('flags %s', (violation, doctor) => {
    const samples = level();
    samples.forEach(doctor);
    expect(checkGrowth({ samples })).toContainEqual(expect.stringContaining(violation));
  });

  it('does not pass a run that is too short to tell', () => {
    expect(checkGrowth({ samples: level().slice(-8) })).toEqual([
      expect.stringContaining('too short'),
    ]);
  });
});
