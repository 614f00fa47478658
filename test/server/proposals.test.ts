import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { restoreBackup } from '../../src/index.js';
import { serve } from '../support/http.js';
import { bucket, put, readersIn, serveForProposals, withProposals } from '../support/proposals.js';
import { scratch } from '../support/scratch.js';
import { STORES } from '../support/stores.js';
import { eventually } from '../support/watch.js';

const CORE = [put('core/1.0.0', { n: 2 })];
const ALL = { stages: [{}] };
const FLAG = '/api/app@prod/latest/ofrep/v1/evaluate/flags';

it('keeps only what alters something, and amends only when something differs', async () => {
  const { admin, registry } = await serveForProposals();
  expect((await admin.propose('p', [put('solo/1.0.0', { s: 1 })])).body).toEqual({
    ok: true,
    revision: 4,
    changedCount: 0,
    changed: [],
    reached: [],
  });
  expect((await admin.propose('p', CORE, {}, '?dryRun=true')).body).toMatchObject({
    revision: 4,
    changedCount: 2,
  });
  expect((await admin.get('/api/-/proposals')).body).toEqual([]);

  const opened = await admin.propose('p', [
    put('solo/1.0.0', { s: 1 }),
    ...CORE,
    { op: 'environment', name: 'prod' },
  ]);
  expect([opened.status, opened.body]).toMatchObject([
    201,
    { state: 'open', stage: 0, revision: 5, authors: ['admin'] },
  ]);
  expect((await admin.show('p')).changes).toEqual(CORE);
  expect([(await admin.propose('p', CORE)).status, registry.revision]).toEqual([200, 5]);

  const { seed, digest } = opened.body;
  expect((await admin.propose('p', CORE, { message: 'Why' })).body).toMatchObject({
    seed,
    digest,
    revision: 6,
  });
  const staged = (await admin.propose('p', CORE, ALL)).body;
  expect([staged.seed, staged.digest === digest]).toEqual([seed, false]);
  await admin.advance('p', 0);
  expect((await admin.propose('p', CORE)).body.code).toBe('rollout_conflict');
  expect((await admin.propose('p', CORE, {}, '?restart=true')).body).toMatchObject({
    state: 'open',
    stage: 0,
  });
  expect(await admin.read('app', '?reader=a')).toMatchObject({ n: 1 });

  await admin.abort('p');
  expect((await admin.show('p')).changes).toEqual(CORE);
  const again = await admin.propose('p', CORE);
  expect([again.status, again.body.seed === seed]).toEqual([201, false]);
});

it.each([
  [{ changes: [{ op: 'environment', name: 'qa' }] }, 400, 'cannot change the environment qa'],
  [{ changes: [put('core/1.0.0', { '@extends': 'app' })] }, 400, 'Circular'],
  [{ changes: CORE, stages: [{ percent: 5.001 }] }, 400, 'stage 1: "percent"'],
  [{ changes: CORE, stages: [{}, { percent: 101 }] }, 400, 'stage 2: "percent"'],
  [
    { changes: CORE, stages: [{ readers: ['a', 'x'.repeat(257)] }] },
    400,
    'stage 1: reader 2 must have 1 to 256 characters',
  ],
  [
    { changes: CORE, stages: [{}, { readers: Array.from({ length: 1001 }, (_, n) => `r${n}`) }] },
    400,
    'stage 2 names 1001 readers',
  ],
  [
    { changes: CORE, stages: [{}, { environments: ['prdo'] }] },
    404,
    'stage 2: there is no environment "prdo"',
  ],
  [{ changes: CORE, stages: Array(21).fill({}) }, 400, 'at most 20 stages'],
  [{ changes: CORE, abortAfter: 0 }, 400, '"abortAfter"'],
  [{ changes: CORE, baseRevision: 0 }, 409, 'changed after revision 0'],
  [{}, 400, 'needs "changes"'],
])('refuses a bad proposal, case %#', async (body, status, message) => {
  const { admin } = await serveForProposals();
  const response = await admin.put('/api/-/proposals/p', body);
  expect([response.status, response.body.error]).toEqual([
    status,
    expect.stringContaining(message),
  ]);
});

it('serves the candidate by stages that add up, on every kind of read', async () => {
  const { admin, registry } = await serveForProposals();
  const stages = [
    { environments: ['staging'] },
    { environments: ['prod'], percent: 5, readers: ['qa é&'] },
    { environments: ['prod'], readers: ['more'] },
  ];
  const { seed } = (await admin.propose('p', CORE, { stages })).body;
  const [[low], [high]] = [readersIn(seed, 0, 500), readersIn(seed, 500, 10_000)];
  const streams = await Promise.all(
    [low, high].map((reader) => admin.watch(`/api/app@prod/latest/watch?reader=${reader}`)),
  );
  const refetch = await admin.watch('/api/app@prod/latest/ofrep/v1/events');
  const cases = [
    ['staging'],
    ['prod'],
    ['prod', low],
    ['prod-eu', low],
    ['prod', high],
    ['prod', 'qa é&'],
    ['', low],
  ];
  async function values() {
    const read = async ([name, reader]) =>
      (
        await admin.read(
          name ? `app@${name}` : 'app',
          reader ? `?${new URLSearchParams({ reader })}` : '',
        )
      ).n;
    const first = [];
    for (const each of cases) first.push(await read(each));
    // The second time, ahead of the router.
    expect(await Promise.all(cases.map(read))).toEqual(first);
    return first.join('');
  }

  expect([await values(), (await admin.read('app', '?proposal=p')).n]).toEqual(['1111111', 2]);
  await admin.advance('p', 0);
  expect([await values(), (await admin.advance('p', 0)).status]).toEqual(['2111111', 409]);
  await admin.advance('p', 1);
  expect(await values()).toBe('2122121');
  const { revision } = (await admin.advance('p', 2)).body;
  expect(await values()).toBe('2122121');

  const headerOf = async (path) => (await admin.get(path)).headers['stemma-proposal'];
  expect((await admin.get(`/api/app@prod/1.0.0?reader=${low}`)).headers).toMatchObject({
    'stemma-proposal': 'p',
    'stemma-revision': String(revision),
  });
  for (const path of [
    `solo@prod/1.0.0?reader=${low}`,
    `app@prod/1.0.0?reader=${high}`,
    `app@staging/1.0.0?at=${revision}`,
    'app@staging/1.0.0/explain',
  ])
    expect(await headerOf(`/api/${path}`), path).toBeUndefined();
  expect((await admin.get('/api/-/export?environments=true')).text).not.toContain('"n":2');
  const flag = async (targetingKey) =>
    (await admin.post(`${FLAG}/n`, { context: { targetingKey } })).body.value;
  // A key that is a number names the reader of that text.
  const numbers = [readersIn(seed, 0, 500, 1, ''), readersIn(seed, 500, 10_000, 1, '')].map(Number);
  expect(await Promise.all([low, high, ...numbers].map(flag))).toEqual([2, 1, 2, 1]);
  expect((await admin.post(FLAG, { context: { targetingKey: low } })).body.flags[0].value).toBe(2);
  expect(registry.read('app@prod', { reader: low }).proposal).toBe('p');
  await eventually(() => refetch.events.length).toBeGreaterThan(1);

  expect((await admin.advance('p', 3)).body).toMatchObject({
    state: 'landed',
    changed: ['app/1.0.0', 'core/1.0.0'],
  });
  expect(await values()).toBe('2222222');
  await eventually(() =>
    streams.map(({ events }) => events.map(({ output, proposal }) => [output.n, proposal])),
  ).toEqual([
    [
      [1, undefined],
      [2, 'p'],
    ],
    [
      [1, undefined],
      [2, undefined],
    ],
  ]);
  expect([
    (await admin.abort('p')).status,
    (await admin.post(`/api/-/commits/${revision}/revert`)).status,
  ]).toEqual([409, 400]);
  await registry.revert(revision + 1);
  expect([await values(), (await admin.show('p')).state]).toEqual(['1111111', 'landed']);
});

it('gives each reader the bucket of the formula, evenly', async () => {
  const { admin, registry } = await serveForProposals();
  const percents = [0.07, 10, 50, 100];
  const { seed } = (
    await admin.propose('p', CORE, { stages: percents.map((percent) => ({ percent })) })
  ).body;
  const readers = Array.from({ length: 20_000 }, (_, n) => (n % 2 ? `phone-${n}` : `é😀${n}`));
  for (const [stage, percent] of percents.entries()) {
    await admin.advance('p', stage);
    const covered = readers.filter((reader) => registry.get('app', { reader }).n === 2);
    expect(covered).toEqual(
      readers.filter((reader) => bucket(seed, reader) < Math.round(percent * 100)),
    );
    // Seven standard deviations at the widest, as the seed is random.
    expect(Math.abs(covered.length - percent * 200)).toBeLessThan(500);
  }
  expect(registry.get('app').n).toBe(1);
});

it('aborts for an alert, whatever that sends, and ends only the streams that lose their version', async () => {
  const { admin } = await serveForProposals();
  await admin.propose('p', [put('solo/2.0.0', { s: 2 })], { stages: [{ readers: ['in'] }] });
  await admin.advance('p', 0);
  const [exact, latest] = await Promise.all(
    ['2.0.0', 'latest'].map((each) => admin.watch(`/api/solo/${each}/watch?reader=in`)),
  );
  expect((await admin.get('/api/solo/2.0.0?reader=out')).status).toBe(404);
  for (const body of ['<alert', 'x'.repeat(200_000)])
    expect(
      (
        await admin.post('/api/-/proposals/p/abort?message=Errors', body, {
          'content-type': 'text/xml',
        })
      ).body,
    ).toMatchObject({ state: 'aborted', reason: 'Errors', revision: 7 });
  await eventually(() => [
    exact.ended,
    latest.ended,
    latest.events.map(({ output }) => output.s),
  ]).toEqual([true, false, [2, 1]]);
});

describe('beside a commit', () => {
  async function rolling(changes = CORE) {
    const served = await serveForProposals();
    await served.admin.propose('p', changes, ALL);
    await served.admin.advance('p', 0);
    await served.admin.propose('waiting', changes);
    return served;
  }

  it('is rebuilt, so that a fix reaches every reader', async () => {
    const { admin, registry } = await rolling();
    await registry.put('app/1.0.0', { '@extends': 'core/^1', own: 2 });
    await registry.put('heir/1.0.0', { '@extends': 'app' });
    const { revision } = await registry.put('solo/1.0.0', {});
    const { body, headers } = await admin.get('/api/heir/latest/output?reader=a');
    expect([body, headers['stemma-revision']]).toEqual([{ n: 2, own: 2 }, String(revision)]);
  });

  const NEWER = [put('core/1.1.0', { n: 2 })];
  it.each([
    [
      'what it writes',
      CORE,
      (r, o) => r.put('core/1.0.0', { n: 3 }, o),
      'changed core/1.0.0 at "/n", which it writes',
    ],
    [
      'the version that it leaves',
      NEWER,
      (r, o) => r.put('core/1.0.0', { n: 3 }, o),
      'moves readers away from',
    ],
    [
      'a fix below its version',
      NEWER,
      (r, o) => r.put('core/1.0.1', { n: 3 }, o),
      'changed core/1.0.1',
    ],
    [
      'a platform that it deletes',
      [{ op: 'delete', platform: 'solo' }],
      (r, o) => r.put('solo/2.0.0', {}, o),
      'the platform solo',
    ],
    [
      'a contract',
      CORE,
      (r, o) =>
        r.putContract('c', { platform: 'app', schema: { properties: { n: { const: 1 } } } }, o),
      'break a contract',
    ],
    ['a lock', CORE, (r, o) => r.putLock('l', { platform: 'core' }, o), 'locked'],
    [
      'a parent that it newly has',
      [put('core/1.0.0', { '@extends': 'solo' })],
      (r, o) => r.delete('solo', o),
      'no platform "solo"',
    ],
  ])('is aborted, or made stale, by %s', async (_, changes, commit, reason) => {
    const { admin, registry } = await rolling(changes);
    const warnings = [{ code: 'aborts_proposal', id: 'p' }];
    expect(await commit(registry, { dryRun: true })).toMatchObject({ warnings });
    expect((await admin.show('p')).state).toBe('rolling');
    expect(await commit(registry, { strict: true })).toMatchObject({ warnings, revision: 8 });
    expect(await admin.show('p')).toMatchObject({
      state: 'aborted',
      reason: expect.stringContaining(reason),
    });
    const refusal = await admin.advance('waiting', 0);
    expect([refusal.status, refusal.body.error]).toEqual([409, expect.stringContaining(reason)]);
  });

  it('takes a stale one again when it is sent again, and a comment does not make it stale', async () => {
    const { admin, registry } = await rolling();
    await admin.put('/api/core/1.0.0/source', '{"n": 1} // note');
    expect((await admin.show('p')).state).toBe('rolling');
    await registry.put('core/1.0.0', { n: 3 });
    await admin.propose('waiting', CORE);
    await admin.advance('waiting', 0);
    expect((await registry.source('core')).text).toBe('{"n": 2} // note');
  });

  it('lets no two overlap, and at most ten roll', async () => {
    const { admin, registry } = await rolling();
    await admin.propose(
      'rival',
      [{ op: 'overlay', platform: 'app', environment: 'staging', content: { x: 1 } }],
      ALL,
    );
    expect((await admin.advance('rival', 0)).body.code).toBe('rollout_conflict');
    const statuses = [];
    for (let n = 0; n < 10; n++) {
      await admin.propose(`more${n}`, [put(n ? `own${n}/1.0.0` : 'solo/1.0.0', { s: 2 })], ALL);
      statuses.push((await admin.advance(`more${n}`, 0)).status);
    }
    expect(statuses).toEqual([...Array(9).fill(200), 409]);
    const { warnings } = await registry.put('both/1.0.0', { '@extends': ['core', 'solo'] });
    expect(warnings).toMatchObject([{ code: 'aborts_proposal', id: 'more0' }]);
  });
});

describe.each(STORES)('on $name', ({ locate }) => {
  it('ends a held stage by itself, but not after a restore', async () => {
    const { admin, registry } = await serveForProposals({ db: await locate() });
    await admin.propose('p', CORE, {
      stages: [{ percent: 1, holdSeconds: 0.2 }, { holdSeconds: 0.2 }],
    });
    await admin.advance('p', 0);
    const file = join(scratch(), 'backup');
    const backup = registry.backup();
    await eventually(async () => (await admin.show('p')).state).toBe('landed');
    const [landing, second, first] = await registry.commits();
    expect([landing.author, second.author, registry.revision]).toEqual(['stemma', 'stemma', 8]);
    for (const [later, earlier] of [
      [landing, second],
      [second, first],
    ])
      expect(Date.parse(later.time) - Date.parse(earlier.time)).toBeGreaterThanOrEqual(200);

    await writeFile(file, backup);
    const db = await locate();
    await restoreBackup({ file, db });
    const restored = withProposals(await serve({}, { db }));
    const { state, stage, holdEndsAt } = await restored.show('p');
    expect([state, holdEndsAt]).toEqual(['rolling', undefined]);
    expect((await restored.advance('p', stage)).status).toBe(200);
    await eventually(async () => (await restored.show('p')).state).toBe('landed');
  });

  it('counts the distinct readers that refuse a candidate, and no others', async () => {
    const { admin, issue, registry } = await serveForProposals({ db: await locate() });
    await registry.put('app/0.1.0', {});
    await admin.propose('p', CORE, { stages: [{ readers: ['a\0', 'b', 'c'] }], abortAfter: 2 });
    await admin.advance('p', 0);
    const app = await issue('app', { read: ['app'] });
    const etagOf = async (reader, version) =>
      (await app.get(`/api/app/${version}/output?reader=${reader}`)).headers.etag;
    const refuse = async (reader, servedTo = 'b', version = 'latest') =>
      (
        await app.post(`/api/app/${version}/rejections`, {
          reader,
          etag: await etagOf(servedTo, version),
          reason: 'bad',
        })
      ).status;

    expect([
      await refuse('a\0'),
      await refuse('a\0'),
      await refuse('out'),
      await refuse('b', 'out'),
      await refuse('b', 'b', '0.1.0'),
    ]).toEqual(Array(5).fill(202));
    expect(await admin.show('p')).toMatchObject({
      state: 'rolling',
      rejections: [{ reader: 'a\0', id: 'app/1.0.0', reason: 'bad' }],
    });
    expect((await (await issue('core', { write: ['core'] })).show('p')).rejections).toMatchObject([
      { reader: null, reason: null },
    ]);
    await refuse('c');
    expect(await admin.show('p')).toMatchObject({
      state: 'aborted',
      reason: '2 readers refused it',
    });
    expect((await admin.get('/metrics')).text).toContain('stemma_proposals{state="aborted"} 1');
  });
});

it.each([
  [0, 'staging', 'open', true],
  [1, 'staging', 'aborted', true],
  [1, 'prod-eu', 'aborted', true],
  [2, 'staging', 'rolling', false],
])('at stage %i, deleting %s leaves a proposal %s', async (stage, name, state, isStopped) => {
  const { admin } = await serveForProposals();
  const stages = [{ environments: ['staging'] }, { environments: ['prod-eu'] }];
  await admin.propose('p', CORE, { stages });
  for (let n = 0; n < stage; n++) await admin.advance('p', n);
  expect((await admin.call('DELETE', `/api/-/environments/${name}`)).status).toBe(200);

  const shown = await admin.show('p');
  expect([shown.state, shown.reason]).toEqual([
    state,
    isStopped ? expect.stringContaining(`deleted the environment ${name}`) : undefined,
  ]);
  expect((await admin.advance('p', stage)).status).toBe(isStopped ? 409 : 200);
});
