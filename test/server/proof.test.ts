import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { restoreBackup } from '../../src/index.js';
import { serve } from '../support/http.js';
import { connected } from '../support/live.js';
import { bucket, put, serveForProposals, withProposals } from '../support/proposals.js';
import { readerOf } from '../support/readers.js';
import { scratch } from '../support/scratch.js';
import { eventually } from '../support/watch.js';

const CHANGE = [put('core/1.0.0', { n: 2 })];
const PROD = { environments: ['prod'] };
const overlay = (platform, environment, content) => ({
  op: 'overlay',
  platform,
  environment,
  content,
});

async function scene(options?) {
  const served = await serveForProposals(options);
  const { admin, issue } = served;
  const apps = await issue('apps', { read: '*', environments: '*' });
  const reader = (name, more?, api = apps) =>
    readerOf(api, name, { reference: 'app@prod/latest', ...more });
  return {
    ...served,
    apps,
    reader,
    ana: await issue('ana'),
    bo: await issue('bo'),
    witnesses: async () => (await admin.show('p')).evidence.readers,
    async start(stages, more?) {
      expect((await admin.propose('p', CHANGE, { stages, ...more })).status).toBe(201);
      expect((await admin.advance('p', 0)).body.state).toBe('rolling');
    },
    /** Reads, and then says so. */
    async says(name, state, ...more) {
      const one = reader(name, ...more);
      await one.read();
      if (state) await one.report(state);
      return one;
    },
    async streams(name) {
      const one = reader(name);
      const stream = await one.watch();
      await eventually(() => stream.events).toHaveLength(1);
      return {
        drop: () => stream.response.destroy(),
        has: () => stream.events.at(-1).output.n,
        report: (state) => one.report(state, { etag: stream.events.at(-1).etag }),
      };
    },
  };
}

const refusal = async (answer) => {
  const { status, body } = await answer;
  return `${status} ${body.code}: ${body.error}`;
};

function skip(milliseconds) {
  vi.setSystemTime(Date.now() + milliseconds);
  onTestFinished(() => void vi.useRealTimers());
}

describe('witnesses', () => {
  it('are only those that report, cannot write, and were sent what the store would not give', async () => {
    const { admin, ana, start, says, witnesses } = await scene();
    await says('before', 'applied');
    await start([{ ...PROD, proof: { readers: 1 } }]);
    await says('writer', 'applied', {}, ana);
    await says('mute', 'applied', { instance: '' });
    await says('unchanged', 'applied', { reference: 'solo@prod/latest' });
    await says('uncovered', 'applied', { reference: 'app@staging/latest' });
    expect(await witnesses()).toEqual({ applied: 0, refused: 0, silent: 0, lost: 0 });
    expect(await refusal(ana.advance('p', 1))).toBe(
      '409 unproven: p waits for 1 reader to apply it (1 reader cannot count, having a token that can write)',
    );
    await says('real', 'applied', { reference: 'app@prod-eu/latest' });
    expect((await admin.show('p')).evidence).toEqual({
      proven: true,
      readers: { applied: 1, refused: 0, silent: 0, lost: 0 },
      checks: [],
    });
    expect((await ana.advance('p', 1)).body.state).toBe('landed');
    expect((await admin.show('p')).evidence).toMatchObject({
      proven: true,
      readers: { applied: 1 },
    });
  });

  it("count towards `readers` only in the stage's environments, but towards `percent` anywhere", async () => {
    const { ana, start, says } = await scene();
    await says('there', undefined);
    await start([{ environments: ['staging'] }, { ...PROD, proof: { percent: 60 } }]);
    await ana.advance('p', 1);
    const staging = { reference: 'app@staging/latest' };
    await says('a', 'applied', staging);
    expect(await refusal(ana.advance('p', 2))).toContain(
      '1 reader to apply it (1 applied but 0 counted so far)',
    );
    await says('there', 'applied');
    await says('b', undefined, staging);
    await says('c', 'refused', staging);
    expect(await refusal(ana.advance('p', 2))).toContain(
      '60% of its witnesses to apply it (2 applied, 1 refused, 1 silent)',
    );
    await says('b', 'applied', staging);
    expect((await ana.advance('p', 2)).body.state).toBe('landed');
  });

  it('keep their refusal through a restart, or a writer who takes their name, until it is sent again', async () => {
    const { admin, ana, start, says, witnesses } = await scene();
    await start([{ ...PROD, proof: { readers: 1 } }]);
    await (await says('web', 'refused')).report('left');
    await says('web', 'applied', { instance: 'two' });
    await says('mute', 'refused', { instance: '' });
    await says('writer', 'refused', {}, ana);
    expect(await witnesses()).toEqual({ applied: 0, refused: 1, silent: 0, lost: 0 });
    await says('web', undefined, { instance: 'three' }, ana);
    expect(await witnesses()).toMatchObject({ refused: 1 });
    await admin.abort('p');
    await admin.post('/api/-/proposals/p/reopen');
    await admin.advance('p', 0);
    await says('web', 'applied', { instance: 'four' });
    expect(await witnesses()).toEqual({ applied: 1, refused: 0, silent: 0, lost: 0 });
  });

  it('are lost unless they leave after applying, and each that comes later and applies cancels one', async () => {
    const { start, says, streams, witnesses, registry } = await scene();
    await start([{ ...PROD, proof: { readers: 1 } }]);
    const [old, crashed] = [await streams('old'), await streams('crashed')];
    await (await says('early', undefined)).report('left');
    const orderly = await says('orderly', undefined);
    crashed.drop();
    await eventually(witnesses).toEqual({ applied: 0, refused: 0, silent: 2, lost: 2 });
    await old.report('applied');
    expect(await witnesses()).toEqual({ applied: 1, refused: 0, silent: 1, lost: 2 });
    // Another commit gives the candidate another body, which hides no loss and voids what was applied.
    await registry.put('app/1.0.0', { '@extends': 'core/^1', own: 2 });
    expect(await witnesses()).toEqual({ applied: 0, refused: 0, silent: 2, lost: 2 });
    await orderly.read();
    for (const state of ['applied', 'left']) await orderly.report(state);
    // It came after the first loss, and before the second.
    expect(await witnesses()).toEqual({ applied: 0, refused: 0, silent: 1, lost: 1 });
    await says('new', 'applied');
    expect(await witnesses()).toEqual({ applied: 1, refused: 0, silent: 1, lost: 0 });
  });

  it('must have run it in one process for as long as the hold', async () => {
    const { admin, start, says } = await scene();
    vi.setSystemTime(Date.now());
    onTestFinished(() => void vi.useRealTimers());
    await says('web', undefined);
    await start([{ ...PROD, holdSeconds: 1, proof: { readers: 1 } }]);
    const waitsFor = async () => (await admin.show('p')).waitsFor;
    await says('web', 'applied');
    skip(900);
    await says('web', 'applied', { instance: 'two' });
    skip(900);
    await eventually(waitsFor).toBe(
      'It waits for 1 reader to run it for 1s (1 applied but 0 counted so far).',
    );
    skip(200);
    await eventually(() => admin.show('p')).toMatchObject({ state: 'landed', endedBy: 'stemma' });
  });
});

describe('a stage with proof', () => {
  it('does not end by hand before its hold, unless an admin overrides that', async () => {
    const { admin, ana, start, says } = await scene();
    await start([{ ...PROD, holdSeconds: 600, proof: { readers: 1 } }]);
    expect((await (await says('web', 'applied')).read()).headers['stemma-trial']).toBe('true');
    expect(await refusal(ana.advance('p', 1))).toMatch(
      /^409 unproven: p waits for its hold to end, in 10m; and for 1 reader to run it for 1m/,
    );
    expect((await ana.advance('p', 1, '?override=Now')).status).toBe(403);
    expect((await admin.advance('p', 1, '?override=Now')).body.state).toBe('landed');
    expect((await admin.get('/api/-/commits?limit=1')).body[0].override).toBe('Now');
    expect((await admin.show('p')).evidence.proven).toBe(false);
  });

  it('no longer waits for its hold once it is proven', async () => {
    const { admin, start, says } = await scene();
    await admin.registry.proposing.timer.stop();
    await start([{ ...PROD, holdSeconds: 0, proof: { readers: 1 } }]);
    await says('web', 'applied');
    expect((await admin.show('p')).waitsFor).toBe('It waits a moment, and then goes on by itself.');
  });

  it('aborts if it is never proven in time, but not if it once was', async () => {
    const { admin, start, says } = await scene();
    const web = await says('web', undefined);
    await start([{ ...PROD, proof: { readers: 1, withinSeconds: 0.1 } }]);
    await eventually(() => admin.show('p')).toMatchObject({
      state: 'aborted',
      reason: expect.stringContaining('stage 1 was not proven in time'),
    });

    await start([{ ...PROD, proof: { readers: 1, withinSeconds: 4 } }]);
    await says('web', 'applied');
    const { clock, live } = admin.registry.proposing;
    await eventually(() => clock.wasProven(live.candidates.find('p'))).toBe(true);
    await web.read();
    await web.report('left');
    await eventually(() => clock.heldSeconds(live.candidates.find('p'))).toBeGreaterThan(6);
    expect(await admin.show('p')).toMatchObject({ state: 'rolling', evidence: { proven: false } });
  });

  it('takes an approval in place of readers that do not exist, but not of ones that are silent', async () => {
    const { admin, ana, bo, says } = await scene();
    await ana.propose('p', CHANGE, {
      stages: [{ ...PROD, holdSeconds: 0, proof: { readers: 2 } }],
    });
    await says('elsewhere', 'applied', { reference: 'app@staging/latest' });
    await ana.advance('p', 0);
    expect(await bo.show('p')).toMatchObject({
      awaitsYou: true,
      waitsFor: expect.stringContaining('an approval, since it changes no reporting reader'),
    });
    expect((await ana.approve('p')).status).toBe(403);
    await bo.approve('p');
    await eventually(() => admin.show('p')).toMatchObject({ state: 'landed' });

    await says('web', undefined);
    await ana.propose('q', [put('core/1.0.0', { n: 3 })], {
      stages: [{ ...PROD, proof: { readers: 1 } }],
    });
    await bo.approve('q');
    await ana.advance('q', 0);
    expect((await ana.advance('q', 1)).body.code).toBe('unproven');
  });

  it('takes no approval for the readers that a restore has forgotten', async () => {
    const { ana, bo, registry, says } = await scene();
    await says('web', undefined);
    await ana.propose('p', CHANGE, { stages: [{ ...PROD, proof: { readers: 1 } }] });
    await bo.approve('p');
    await ana.advance('p', 0);
    await says('web', 'refused');
    const [file, db] = ['backup', 'db'].map((name) => join(scratch(), name));
    await writeFile(file, registry.backup());
    await restoreBackup({ file, db });
    const restored = withProposals(await serve({}, { db, adminToken: 'key' }));
    expect((await restored.advance('p', 1)).body.code).toBe('unproven');
  });

  it('picks no reader whose version it deletes, and waits for those only while they are live', async () => {
    const { ana, bo, registry, says } = await scene();
    await registry.put('solo/2.0.0', {});
    const old = await says('old', undefined, { reference: 'solo@prod/1.0.0' });
    const stages = [{ ...PROD, count: 1, proof: { readers: 1 } }];
    await ana.propose('p', [{ op: 'delete', platform: 'solo', version: '1.0.0' }], { stages });
    await bo.approve('p');
    expect((await ana.advance('p', 0)).body.picked).toEqual([]);
    expect(await refusal(ana.advance('p', 1))).toContain('1 reader would get an error from it');
    await old.report('left');
    expect((await ana.advance('p', 1)).body.state).toBe('landed');
  });

  it.each([
    [{ proof: {} }, 'its proof asks for nothing'],
    [{ proof: { readers: 0 } }, 'stage 1: proof: "readers" must be'],
    [{ proof: { reader: 1 } }, 'unknown field "reader"'],
    [{ count: 1001 }, '"count" must be'],
    [{ notBefore: '2027-02-30T00:00Z' }, 'a time with its zone'],
    [{ notBefore: '2027-01-01T00:00' }, 'a time with its zone'],
  ])('refuses %j', async (stage, words) => {
    const { admin } = await scene();
    expect(await refusal(admin.propose('p', CHANGE, { stages: [stage] }))).toMatch(
      new RegExp(`^400 .*${words}`),
    );
  });
});

describe('a stage with a count', () => {
  it('picks the lowest buckets among would-be witnesses, and replaces those that go only so often', async () => {
    const { admin, ana, issue, start, says, streams } = await scene();
    await says('writer', undefined, {}, ana);
    await says('mute', undefined, { instance: '' });
    await says('unchanged', undefined, { reference: 'solo@prod/latest' });
    await says('staging', undefined, { reference: 'app@staging/latest' });
    const fleet = {};
    for (const name of 'abcdefg') fleet[name] = await streams(name);
    await start([{ ...PROD, count: 2 }]);
    const { seed, picked } = await admin.show('p');
    const order = Object.keys(fleet).sort((a, b) => bucket(seed, a) - bucket(seed, b));
    const having = () => order.filter((name) => fleet[name].has() === 2);
    expect(picked).toEqual(order.slice(0, 2));
    await eventually(having).toEqual(picked);
    expect((await (await issue('plain', { write: '*' })).show('p')).picked).toEqual([]);

    await fleet[order[0]].report('refused');
    for (const [gone, left] of [
      [
        [0, 1],
        [0, 2],
      ],
      [[2], [0, 3]],
    ]) {
      for (const place of gone) fleet[order[place]].drop();
      await eventually(async () => (await admin.show('p')).picked).toEqual(
        left.map((place) => order[place]),
      );
    }
    await eventually(() => fleet[order[3]].has()).toBe(2);
    fleet[order[3]].drop();
    await eventually(async () => (await admin.show('p')).evidence.readers.lost).toBe(3);
    skip(10_000);
    const { clock, live } = admin.registry.proposing;
    const held = clock.heldSeconds(live.candidates.find('p'));
    await eventually(() => clock.heldSeconds(live.candidates.find('p'))).toBeGreaterThan(
      held + 2.5,
    );
    expect(having()).toEqual(order.slice(0, 4));
  });

  it('says when it would reach nobody, and picks readers as they come', async () => {
    const { admin, says, streams } = await scene();
    await says('mute', undefined, { instance: '' });
    const stages = [
      { ...PROD, count: 1 },
      { ...PROD, readers: ['mute'] },
      { environments: ['staging'], percent: 99 },
    ];
    const { notices } = (await admin.propose('p', CHANGE, { stages })).body;
    expect(notices.map(({ code, message }) => `${code} ${message.slice(0, 7)}`)).toEqual([
      'covers_nobody stage 1',
      'covers_nobody stage 3',
    ]);
    expect((await admin.propose('q', CHANGE, { stages }, '?failOn=covers_nobody')).status).toBe(
      400,
    );
    expect((await admin.advance('p', 0)).body.picked).toEqual([]);
    await eventually((await streams('late')).has).toBe(2);
  });
});

describe('notBefore', () => {
  it('keeps a stage from starting early, and starts a first one once approvals and other rollouts allow', async () => {
    const { admin, ana, bo, registry } = await scene();
    await registry.putPolicy('prod', { platforms: '*', ...PROD, approvals: 1 });
    const [first, second] = [1, 2].map((hours) =>
      new Date(Date.now() + hours * 3_600_000).toISOString(),
    );
    await ana.propose('p', CHANGE, {
      stages: [{ ...PROD, percent: 5, holdSeconds: 0, notBefore: first }, { notBefore: second }],
    });
    await ana.propose('rival', [put('app/1.0.0', { '@extends': 'core/^1', own: 2 })], {
      stages: [{ environments: ['staging'] }],
    });
    await bo.approve('p');
    expect(await refusal(ana.advance('p', 0))).toBe(
      `409 too_early: p waits for ${first}, before which stage 1 may not start`,
    );
    await ana.advance('rival', 0);
    skip(3_600_000);
    expect((await admin.show('p')).waitsFor).toContain('once no other rollout');
    await ana.abort('rival');
    await eventually(() => admin.show('p')).toMatchObject({
      state: 'rolling',
      stage: 1,
      obstacles: [{ code: 'too_early' }],
    });
    skip(3_600_000);
    await eventually(() => admin.show('p')).toMatchObject({ stage: 2 });
  });

  it('with no stage lands it then, unless the store has gone back', async () => {
    const { admin, registry } = await scene();
    await admin.propose('p', CHANGE, { notBefore: new Date(Date.now() + 3_600_000).toISOString() });
    const [file, db] = ['backup', 'db'].map((name) => join(scratch(), name));
    await writeFile(file, registry.backup());
    await restoreBackup({ file, db });
    const restored = withProposals(await serve({}, { db, adminToken: 'key' }));
    skip(3_600_000);
    await eventually(() => admin.show('p')).toMatchObject({ state: 'landed', endedBy: 'stemma' });
    expect(await restored.show('p')).toMatchObject({
      state: 'open',
      waitsFor: 'It waits for someone to advance it.',
    });
  });
});

describe("a policy's canary", () => {
  const canary = { percent: 5, holdSeconds: 600, proof: { readers: 1 }, after: ['staging'] };
  const guard = (registry, terms, platforms = '*') =>
    registry.putPolicy('prod', { platforms, ...PROD, approvals: 0, canary: terms });

  it('refuses a direct write, and gives a proposal with no stages the least that will do', async () => {
    const { ana, registry } = await scene();
    await guard(registry, canary);
    expect(await refusal(ana.put('/api/core/1.0.0', { n: 2 }))).toBe(
      '403 approval_required: this needs a canary under the policy prod; send it as a proposal',
    );
    expect((await ana.propose('p', CHANGE)).body.stages).toEqual([
      { environments: ['staging'], percent: 100, holdSeconds: 600 },
      { ...PROD, percent: 5, holdSeconds: 600, count: 1, proof: { readers: 1 } },
    ]);
    await ana.advance('p', 0);
    expect(await refusal(ana.advance('p', 1))).toBe(
      '409 too_early: p waits for the hold that the policy prod requires to end, in 10m',
    );
    await expect(registry.putPolicy('none', { platforms: '*', approvals: 0 })).rejects.toThrow(
      'or 0 beside a canary',
    );
    await expect(guard(registry, { ...canary, after: ['stagin'] })).rejects.toThrow(
      'no environment "stagin"',
    );
  });

  it("names a stage's own hold beside the policy's, if it is the longer", async () => {
    const { ana, registry } = await scene();
    await guard(registry, { ...canary, after: undefined });
    for (const [id, holdSeconds, own] of [
      ['p', 600, ''],
      ['q', 1200, '; and for its hold to end, in 20m'],
    ]) {
      const stages = [{ ...PROD, percent: 5, holdSeconds, proof: { readers: 1 } }];
      await ana.propose(id, CHANGE, { stages });
      await ana.advance(id, 0);
      expect(await refusal(ana.advance(id, 1))).toContain(
        `the policy prod requires to end, in 10m${own}; and for an approval`,
      );
      await ana.abort(id);
    }
  });

  it('says which stage is missing, when it is sent and when it would serve them', async () => {
    const { ana, registry } = await scene();
    await guard(registry, { ...canary, after: undefined });
    const stages = [{ environments: ['staging'] }, { ...PROD, percent: 50, readers: ['a', 'b'] }];
    expect((await ana.propose('p', CHANGE, { stages })).body.warnings).toMatchObject([
      { code: 'lacks_canary' },
    ]);
    expect((await ana.advance('p', 0)).status).toBe(200);
    expect(await refusal(ana.advance('p', 1))).toBe(
      '403 canary_required: p waits for a stage such as prod:5%:count=1:10m:proof=1 in place of stage 2, which covers 50%, names or picks 2 readers, is not held for 10m and asks less of its readers, as the policy prod requires',
    );
  });

  it('heeds only the witnesses of what it guards, and picks one of those', async () => {
    const { ana, registry, says } = await scene();
    await guard(registry, { percent: 100, proof: { readers: 1 } }, ['app']);
    const others = Array.from({ length: 30 }, (_, n) => [
      `other${n}`,
      undefined,
      { reference: 'core@prod/latest' },
    ]);
    for (const each of [...others, ['guarded', undefined]]) await says(...each);
    await ana.propose('p', CHANGE);
    expect((await ana.advance('p', 0)).body.picked).toEqual(['guarded']);
    await says('other0', 'applied', { reference: 'core@prod/latest' });
    expect(await refusal(ana.advance('p', 1))).toContain(
      '1 reader in prod under the policy prod to apply it',
    );
    await says('guarded', 'applied');
    expect((await ana.advance('p', 1)).body.state).toBe('landed');
  });

  it('picks for each policy and each environment, and for none more than it allows', async () => {
    const { ana, registry, says } = await scene();
    const terms = { approvals: 0, canary: { percent: 0, proof: { readers: 1 } } };
    await registry.putPolicy('apps', {
      ...terms,
      platforms: ['app'],
      environments: ['prod', 'staging'],
    });
    await registry.putPolicy('base', { ...terms, platforms: ['core'], ...PROD });
    const references = ['app@prod', 'app@staging', 'core@prod'];
    const as = (name) => ({ reference: `${name.split(' ')[0]}/latest` });
    for (const name of references.flatMap((each) => [1, 2, 3].map((n) => `${each} ${n}`)))
      await says(name, undefined, as(name));
    const stages = [{ environments: ['prod', 'staging'], count: 1, proof: { readers: 1 } }];
    expect((await ana.propose('p', CHANGE, { stages }, '?failOn=lacks_canary')).status).toBe(201);
    const { picked } = (await ana.advance('p', 0)).body;
    expect(picked.map((name) => name.split(' ')[0]).sort()).toEqual(references);
    for (const name of picked) await says(name, 'applied', as(name));
    expect((await ana.advance('p', 1)).body.state).toBe('landed');
  });

  it('counts a picked name against every policy under which it reads', async () => {
    const { ana, registry, says } = await scene();
    for (const name of ['app', 'core']) {
      const canary = { percent: 0, proof: { readers: 1 } };
      await registry.putPolicy(name, { platforms: [name], ...PROD, approvals: 0, canary });
      for (const host of 'abc') await says(host, undefined, { reference: `${name}@prod/latest` });
    }
    await says('only core', undefined, { reference: 'core@prod/latest' });
    await ana.propose('p', CHANGE);
    const { picked } = (await ana.advance('p', 0)).body;
    expect(picked).toEqual([expect.stringMatching(/^[abc]$/)]);
  });

  it('says which guarded changes its canary would not try', async () => {
    const { ana, registry, says } = await scene();
    await guard(registry, { percent: 0, proof: { readers: 1 } });
    await says('web', undefined);
    await says('solo', undefined, { reference: 'solo@prod/latest' });
    await says('eu', undefined, { reference: 'app@prod-eu/latest' });
    const stages = [{ ...PROD, readers: ['web'], proof: { readers: 1 } }];
    const noticesOf = async (...more) =>
      (await ana.propose('p', [...CHANGE, ...more], { stages })).body.notices ?? [];
    expect(await noticesOf()).toEqual([]);
    expect(
      await noticesOf(overlay('app', 'prod-eu', { n: 3 }), overlay('solo', 'prod', { bad: 1 })),
    ).toEqual([
      {
        code: 'untried_change',
        id: 'p',
        message: expect.stringMatching(/(?=.*\/n in app@prod-eu)(?=.*\/bad in solo@prod)/),
      },
    ]);
  });

  it('aborts when what it would land changes after the canary, where that served nobody', async () => {
    const { admin, registry } = await scene();
    await registry.putEnvironment('prod-us', { parent: 'prod' });
    await registry.put('lib/1.0.0', { z: 1 });
    await guard(registry, { percent: 5 }, ['solo']);
    const stages = [{ environments: ['prod-eu'], percent: 5 }, { environments: ['staging'] }];
    await admin.propose('p', [put('solo/1.0.0', { '@extends': 'lib' })], { stages });
    for (const stage of [0, 1]) expect((await admin.advance('p', stage)).status).toBe(200);
    await registry.put('lib@prod-us', { z: 666 });
    expect(await admin.show('p')).toMatchObject({
      state: 'aborted',
      reason: expect.stringContaining('after its canary began'),
    });
  });

  it('gets a notice if it asks for more readers than it picks', async () => {
    const { admin } = await scene();
    const noticesOf = async (canary) =>
      (await admin.put('/api/-/policies/p', { platforms: '*', approvals: 0, canary })).body
        .notices ?? [];
    expect(await noticesOf({ percent: 5, proof: { readers: 2 } })).toMatchObject([
      { code: 'unmeetable_policy', message: expect.stringContaining('let it pick 2') },
    ]);
    expect(await noticesOf({ percent: 5, readers: 2, proof: { readers: 2 } })).toEqual([]);
  });

  it('is not met by a stage that ended early, before there was a policy', async () => {
    const { ana, registry, start } = await scene();
    await start([
      { ...PROD, percent: 5, holdSeconds: 600 },
      { ...PROD, percent: 50 },
    ]);
    await ana.advance('p', 1);
    await guard(registry, { percent: 5, holdSeconds: 600 });
    expect(await refusal(ana.advance('p', 2))).toContain(
      '403 canary_required: p waits for a restart, since stage 1 ended without its hold',
    );
  });

  it('has a rollout aborted by a commit that makes it change further paths there, and by no other', async () => {
    const { admin, registry } = await scene();
    await registry.put('core/1.0.0', { n: 1, url: 'old' });
    await registry.put('app@prod', { url: 'own' });
    await guard(registry, { percent: 5 }, ['app']);
    await admin.propose('p', [put('core/1.0.0', { n: 2, url: 'new' })]);
    await admin.advance('p', 0);
    const override = 'An emergency';
    await registry.put('app@prod', { url: 'own', more: 1 }, { override });
    await registry.put('app/1.1.0', { '@extends': 'core/^1' }, { override });
    expect((await admin.show('p')).state).toBe('rolling');
    await registry.put('app@prod', { more: 1 }, { override });
    expect(await admin.show('p')).toMatchObject({
      state: 'aborted',
      reason: expect.stringContaining('change more under the policy prod'),
    });
  });
});

it('covers public buckets by whole percents from an offset, in reads and streams', async () => {
  const { admin, start } = await scene({ public: ['app@prod'] });
  await start([{ ...PROD, percent: 10.9 }]);
  const offset = bucket((await admin.show('p')).seed, '') % 100;
  const read = (number) => admin.as().get(`/api/app@prod/latest/output?bucket=${number}`);
  for (let twice = 0; twice < 2; twice++) {
    for (let number = 0; number < 100; number++) {
      const { body, headers } = await read(number);
      expect([body.n, headers['cache-control']]).toEqual([
        (number + offset) % 100 < 10 ? 2 : 1,
        expect.stringContaining('public'),
      ]);
    }
  }
  expect((await read(100)).status).toBe(400);
  const [inside, outside] = [(109 - offset) % 100, (110 - offset) % 100];
  const clients = [];
  for (const number of [inside, outside])
    clients.push(await connected(admin.url, { reference: 'app@prod', bucket: number }));
  expect(clients.map(({ config }) => config.value.n)).toEqual([2, 1]);
  await admin.registry.put('app/1.0.0', { '@extends': 'core/^1', own: 2 });
  await eventually(() => clients.map(({ seen }) => seen)).toEqual([[2], [1]]);
});
