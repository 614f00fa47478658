import { request } from 'node:http';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { serve } from '../support/http.js';
import { put, serveForProposals } from '../support/proposals.js';
import { listed, readerOf, standing } from '../support/readers.js';
import { eventually } from '../support/watch.js';

const APP = { 'app/1.0.0': { n: 1 } };
const READS = { read: '*', environments: '*' };

/** Moves the wall clock alone, so that timers go on. */
function skip(milliseconds) {
  vi.setSystemTime(Date.now() + milliseconds);
  onTestFinished(() => void vi.useRealTimers());
}

describe('the list', () => {
  it('has what a reader was sent, and follows it through its reports', async () => {
    const { admin, issue, registry } = await serveForProposals();
    const web = readerOf(await issue('apps', READS), 'web-1', { reference: 'app@prod/%5E1' });
    expect((await web.read()).headers['stemma-noted']).toBe('true');
    expect((await admin.get('/api/-/readers')).body).toEqual({
      readers: [
        {
          reader: 'web-1',
          platform: 'app',
          environment: 'prod',
          selector: '^1',
          format: 'json',
          token: 'apps',
          reporting: true,
          id: 'app@prod/1.0.0',
          etag: web.etag,
          revision: registry.revision,
          state: 'sent',
          behind: false,
          live: true,
          seenAt: expect.any(String),
          status: 'settling',
        },
      ],
      counts: { live: 1, behind: 0, sent: 1, applied: 0, refused: 0, left: 0 },
      statuses: { refusing: 0, behind: 0, settling: 1, current: 0, gone: 0 },
    });

    expect(await web.report('applied')).toMatchObject({ status: 202, body: { taken: true } });
    // The second and third are cached answers, and a 304.
    expect((await web.read()).headers['stemma-noted']).toBe('true');
    await web.read('/output', '', { 'if-none-match': web.etag });
    await registry.put('solo/1.0.0', { s: 2 });
    expect(await standing(admin)).toEqual(['web-1 applied current']);
    await registry.put('core/1.0.0', { n: 2 });
    expect(await standing(admin)).toEqual(['web-1 applied behind']);
    await web.read();
    expect(await standing(admin)).toEqual(['web-1 sent settling']);
    await web.report('refused', { reason: 'first' });
    await web.report('refused', { reason: 'x'.repeat(2000) });
    expect(await listed(admin)).toMatchObject([
      { state: 'refused', behind: true, reason: 'x'.repeat(1000) },
    ]);
    await web.report('left');
    await web.read();
    expect(await standing(admin)).toEqual(['web-1 left gone']);
    expect((await registry.readers()).readers).toEqual(await listed(admin));
  });

  it('starts over for a new instance, but not for someone who tries the name by hand', async () => {
    const api = await serve(APP);
    const first = readerOf(api, 'web');
    await first.read();
    await first.report('applied');
    await api.get('/api/app/latest/output?reader=web');
    expect(await standing(api)).toEqual(['web applied current']);
    await readerOf(api, 'web', { instance: 'two' }).read();
    expect((await first.report('left')).body.taken).toBe(false);
    expect(await standing(api)).toEqual(['web sent settling']);
  });

  it('notes every kind of read, and knows when each is behind', async () => {
    const api = await serve(APP);
    const basic = `Basic ${Buffer.from('reader=spring:').toString('base64')}`;
    const readAll = async () => {
      await api.get('/api/app/latest?reader=document');
      for (const format of ['yaml', 'properties'])
        await api.get(`/api/app/latest/output.${format}?reader=${format}`);
      await api.get('/api/app/latest/output.env?reader=env&prefix=A_&style=dotnet');
      await api.get('/api/app/1.4.2/output?match=floor&reader=floor');
      await api.get('/spring/app/default', { authorization: basic });
      const flags = '/api/app/latest/ofrep/v1/evaluate/flags';
      await api.post(flags, { context: { targetingKey: 'flags' } });
      await api.post(`${flags}/n`, { context: { targetingKey: 'one-flag' } });
    };
    const behind = async () =>
      (await listed(api)).flatMap((each) => (each.behind ? each.reader : []));
    const all = ['document', 'env', 'flags', 'floor', 'one-flag', 'properties', 'spring', 'yaml'];
    await readAll();
    expect(await standing(api)).toEqual(all.map((name) => `${name} sent current`));
    await api.registry.put('app/1.0.0', { n: 2 });
    expect(await behind()).toEqual(all);
    await readAll();
    // Only these two bodies name the version.
    await api.registry.put('app/1.1.0', { n: 2 });
    expect(await behind()).toEqual(['flags', 'spring']);
    await api.registry.delete('app');
    expect(await behind()).toEqual(all);
  });

  it('leaves out the public, people, the past and previews', async () => {
    const { admin, registry } = await serveForProposals({ public: ['app'] });
    await admin.propose('p', [put('core/1.0.0', { n: 2 })]);
    const { headers } = await admin.post('/api/-/session');
    const cookie = headers['set-cookie'][0].split(';')[0];
    const path = '/api/app/latest/output?reader=r&instance=i';
    for (let twice = 0; twice < 2; twice++) {
      for (const more of [`&at=${registry.revision}`, '&proposal=p', '&inspect=true'])
        await admin.get(path + more);
      await admin.call('HEAD', path);
      expect((await admin.as().get(path, { cookie })).status).toBe(200);
      expect((await admin.as().get(path)).headers['stemma-noted']).toBeUndefined();
    }
    await admin.get(`/api/app/${encodeURIComponent('1.0.0 || '.repeat(40))}1/output?reader=r`);
    expect(await listed(admin)).toEqual([]);
    expect(await registry.usage()).toMatchObject([{ id: 'app/1.0.0', reads: 3 }]);
  });

  it('goes by the candidate for those whom a stage covers', async () => {
    const { admin } = await serveForProposals();
    const [covered, other] = ['covered', 'other'].map((name) =>
      readerOf(admin, name, { instance: '' }),
    );
    for (const each of [covered, other]) await each.read();
    await admin.propose('p', [put('core/1.0.0', { n: 2 })], { stages: [{ readers: ['covered'] }] });
    await admin.advance('p', 0);
    expect(await standing(admin)).toEqual(['covered sent behind', 'other sent current']);
    expect((await covered.read()).headers['stemma-trial']).toBeUndefined();
    expect(await listed(admin)).toMatchObject([
      { proposal: 'p', behind: false },
      { behind: false },
    ]);
    await admin.abort('p');
    expect(await standing(admin)).toEqual(['covered sent behind', 'other sent current']);
  });

  it('shows only where the caller may write', async () => {
    const { admin, issue } = await serveForProposals();
    for (const reference of ['app', 'app@staging', 'app@prod', 'solo'])
      await admin.get(`/api/${reference}/latest/output?reader=r`);
    const seenBy = async (rights) => {
      const api = await issue(JSON.stringify(rights).replace(/\W/g, '').slice(0, 60), rights);
      const { readers, counts } = (await api.get('/api/-/readers')).body;
      const ids = readers.map(({ id }) => id);
      expect(counts.sent).toBe(ids.length);
      expect((await api.get('/api/-/usage')).body.map(({ id }) => id)).toEqual(ids);
      return ids;
    };
    expect(await seenBy(READS)).toEqual([]);
    expect(await seenBy({ write: '*', environments: '*', planOnly: true })).toEqual([]);
    expect(await seenBy({ write: ['app'], environments: ['staging'] })).toEqual([
      'app/1.0.0',
      'app@staging/1.0.0',
    ]);
    expect(await seenBy({ write: ['app'], environments: ['prod'], overlaysOnly: true })).toEqual([
      'app@prod/1.0.0',
    ]);
  });

  it('comes in pages, with counts over all of them', async () => {
    const api = await serve(APP);
    const names = Array.from({ length: 60 }, (_, n) => `é ${(n * 37) % 60}`);
    for (const name of names) await readerOf(api, name).read();
    const found = [];
    for (let after = ''; after !== undefined; ) {
      const { body } = await api.get(`/api/-/readers?limit=7&state=sent&after=${after}`);
      expect(body.counts.live).toBe(60);
      found.push(...body.readers.map(({ reader }) => reader));
      after = body.next;
    }
    expect(found).toEqual(names.toSorted());
    for (const none of ['state=left', 'status=gone,behind', 'platform=other'])
      expect(await listed(api, `?${none}`)).toEqual([]);
    for (const bad of ['after=x', 'status=fine', 'state=fine', 'limit=0', 'platform=app@prod'])
      expect((await api.get(`/api/-/readers?${bad}`)).status).toBe(400);
    expect((await api.get('/api/-/readers?environment=prd')).status).toBe(404);
  });

  it('has a poller live for two minutes, and a stream for as long as it is open', async () => {
    const api = await serve(APP);
    await readerOf(api, 'poll').read();
    const streaming = readerOf(api, 'stream');
    await streaming.read();
    const stream = await streaming.watch();
    await eventually(() => stream.events).toHaveLength(1);
    skip(119_000);
    expect(await standing(api)).toEqual(['poll sent settling', 'stream sent settling']);
    skip(2000);
    expect(await standing(api)).toEqual(['poll sent gone', 'stream sent settling']);
    stream.response.destroy();
    await eventually(() => standing(api)).toEqual(['poll sent gone', 'stream sent gone']);
  });

  it('follows the later of two processes, and the earlier again once that has gone', async () => {
    const api = await serve(APP);
    const older = await readerOf(api, 'web').watch();
    await eventually(() => older.events).toHaveLength(1);
    const next = readerOf(api, 'web', { instance: 'two' });
    const newer = await next.watch();
    await api.registry.put('app/1.0.0', { n: 2 });
    await eventually(() => [older, newer].map(({ events }) => events.at(-1)?.output.n)).toEqual([
      2, 2,
    ]);
    expect((await next.report('applied', { etag: newer.events.at(-1).etag })).body.taken).toBe(
      true,
    );
    expect(older.ended).toBe(false);
    newer.response.destroy();
    // So that it connects and reports again.
    await eventually(() => older.ended).toBe(true);
  });

  it('drops the reader seen longest ago, of the token that has most', async () => {
    const { admin, issue } = await serveForProposals({ maxReaders: 6 });
    const [quiet, flood] = [await issue('quiet', READS), await issue('flood', READS)];
    for (const name of ['a', 'b']) await readerOf(quiet, name).read();
    const stream = await readerOf(flood, 'stream').watch();
    await eventually(() => stream.events).toHaveLength(1);
    for (let n = 0; n < 50; n++) {
      await readerOf(flood, `made-up-${n}`).read();
      await readerOf(flood, 'busy').read();
    }
    const names = async () => (await listed(admin)).map(({ reader }) => reader);
    expect(await names()).toEqual(['a', 'b', 'busy', 'made-up-48', 'made-up-49', 'stream']);
    await readerOf(quiet, 'c').read();
    expect(await names()).toEqual(['a', 'b', 'busy', 'c', 'made-up-49', 'stream']);
  });

  it('is in the metrics', async () => {
    const api = await serve(APP);
    const web = readerOf(api, 'web');
    await web.read();
    await web.report('refused');
    const { text } = await api.get('/metrics');
    for (const line of [
      'stemma_readers{state="refused"} 1',
      'stemma_readers{state="sent"} 0',
      'stemma_live_readers{status="refusing"} 1',
    ])
      expect(text).toContain(line);
  });
});

describe('a report', () => {
  it('changes nothing unless that reader was sent that body, under a token of that name', async () => {
    const { admin, issue } = await serveForProposals();
    await admin.propose('p', [put('core/1.0.0', { n: 2 })], { stages: [{}], abortAfter: 1 });
    await admin.advance('p', 0);
    const apps = await issue('apps', READS);
    const web = readerOf(apps, 'web');
    expect((await web.read('/output.env', '&prefix=A_')).headers['stemma-trial']).toBe('true');
    const { etag } = web;
    for (const [api, name, more] of [
      [await issue('other', READS), 'web', { etag }],
      [apps, 'nobody', { etag }],
      [apps, 'web', { etag: '"other"' }],
      [apps, 'web', { etag, instance: 'other' }],
    ])
      expect(await readerOf(api, name).report('refused', more)).toMatchObject({
        status: 202,
        body: { taken: false },
      });
    const planner = await issue('apps', { write: '*', planOnly: true });
    expect((await readerOf(planner, 'web').report('refused', { etag })).status).toBe(403);
    expect([await standing(admin), (await admin.show('p')).state]).toEqual([
      ['web sent settling'],
      'rolling',
    ]);

    await readerOf(await issue('apps', READS), 'web').report('refused', {
      etag: `W/${etag}`,
      reason: 'No',
    });
    expect(await admin.show('p')).toMatchObject({
      state: 'aborted',
      rejections: [{ reader: 'web', reason: 'No' }],
    });
  });

  it.each([
    [{ state: 'sent' }, 'at "/state" must be "applied" or "refused" or "left"'],
    [{ instance: undefined }, 'needs "instance"'],
    [{ reader: '' }, 'at "/reader"'],
    [{ etag: 7 }, 'at "/etag" must be a string'],
    [{ reson: 'x' }, 'unknown field "reson"'],
  ])('with %j is a 400', async (fields, words) => {
    const answer = await readerOf(await serve(APP), 'web').report('applied', {
      etag: 'x',
      ...fields,
    });
    expect([answer.status, answer.body.error]).toEqual([400, expect.stringContaining(words)]);
  });
});

describe('a waiting read', () => {
  const untilHeld = (api, count = 1) =>
    eventually(async () => (await api.get('/metrics')).text).toContain(
      `stemma_watchers ${count}\n`,
    );

  it('is held until its own body differs', async () => {
    const api = await serve({ ...APP, 'other/1.0.0': {} });
    const web = readerOf(api, 'web');
    await web.read('/output.properties');
    await web.report('applied');
    const waiting = web.wait(100, '/output.properties');
    await untilHeld(api);
    await api.registry.put('other/1.0.0', { n: 1 });
    await api.registry.put('app/1.1.0', { n: '1' });
    skip(200_000);
    await eventually(() => listed(api)).toMatchObject([
      { id: 'app/1.1.0', state: 'applied', live: true },
    ]);
    await api.registry.put('app/1.1.0', { n: 2 });
    expect(await waiting).toMatchObject({
      status: 200,
      text: 'n=2\n',
      headers: { 'stemma-revision': '5' },
    });
    expect(await standing(api)).toEqual(['web sent settling']);
    expect((await api.registry.usage()).map(({ reads }) => reads)).toEqual([1, 1]);
  });

  it('is a 304 when the time is up, even past the limit on silence, and needs a tag to wait at all', async () => {
    const api = await serve(APP, {
      public: ['app'],
      timeouts: { headers: 9000, request: 9000, idle: 9000, silence: 600 },
    });
    const { headers } = await api.get('/api/app/latest/output?wait=120');
    const answer = await api.get('/api/app/latest/output?wait=1', {
      'if-none-match': headers.etag,
    });
    expect([answer.status, answer.headers['cache-control']]).toEqual([304, 'no-cache']);
    expect(
      (await api.get('/api/app/latest/output?wait=120', { 'if-none-match': '"old"' })).status,
    ).toBe(200);
    for (const bad of ['wait=121', 'wait=-1', 'wait=soon', 'wait=1&at=1'])
      expect((await api.get(`/api/app/latest/output?${bad}`)).status).toBe(400);
  });

  it('ends for a stage that covers it, a deletion, a revocation and a stop', async () => {
    const { admin, issue, registry } = await serveForProposals();
    const apps = await issue('apps', READS);
    const readers = [
      readerOf(admin, 'covered'),
      readerOf(admin, 'deleted', { reference: 'solo/latest' }),
      readerOf(apps, 'revoked'),
      readerOf(admin, 'stopped'),
    ];
    for (const each of readers) await each.read();
    const [covered, deleted, revoked, stopped] = readers.map((each) => each.wait(100));
    await untilHeld(admin, 4);
    await admin.propose('p', [put('core/1.0.0', { n: 2 })], { stages: [{ readers: ['covered'] }] });
    await admin.advance('p', 0);
    expect((await covered).headers['stemma-proposal']).toBe('p');
    await registry.delete('solo');
    expect((await deleted).status).toBe(404);
    await admin.delete(`/api/-/tokens/${(await admin.get('/api/-/tokens')).body[0].id}`);
    expect((await revoked).status).toBe(401);
    await admin.server.close();
    expect((await stopped).status).toBe(304);
  });

  it('counts as a stream, and its reader is gone as soon as it drops', async () => {
    const api = await serve(APP, { streamLimit: 1 });
    const web = readerOf(api, 'web');
    await web.read();
    const dropped = request(api.url + web.url('/output', '&wait=100'), {
      headers: { 'if-none-match': web.etag },
    });
    dropped.on('error', () => {}).end();
    await untilHeld(api);
    expect(
      (await api.get('/api/app/latest/output?wait=100', { 'if-none-match': web.etag })).status,
    ).toBe(429);
    dropped.destroy();
    await eventually(() => standing(api)).toEqual(['web sent gone']);
  });
});

describe('usage', () => {
  it('counts by version, environment and the version that an app asks with', async () => {
    const { admin } = await serveForProposals();
    for (const path of [
      'app/latest/output',
      'app/1/output.yaml',
      'app/1/output.yaml',
      'app@prod/1.4.2/output?match=floor',
      'solo/1',
      'app/9/output',
    ])
      await admin.get(`/api/${path}`);
    expect((await admin.get('/api/-/usage?platform=app')).body).toEqual([
      { id: 'app/1.0.0', reads: 3, lastReadAt: expect.any(String) },
      {
        id: 'app@prod/1.0.0',
        environment: 'prod',
        asked: '1.4.2',
        reads: 1,
        lastReadAt: expect.any(String),
      },
    ]);
    expect((await admin.get('/api/-/usage?days=91')).status).toBe(400);
  });

  it('counts an open stream once a day, and keeps 90 days', async () => {
    const api = await serve(APP);
    const reads = async (days) => (await api.registry.usage({ days }))[0]?.reads;
    const stream = await api.watch('/api/app/latest/watch');
    await api.registry.put('app/1.0.0', { n: 2 });
    await eventually(() => stream.events.at(-1)?.output.n).toBe(2);
    expect(await reads(1)).toBe(1);
    skip(86_400_000);
    await eventually(() => reads(2)).toBe(2);
    expect(await reads(1)).toBe(1);
    skip(89 * 86_400_000);
    await eventually(() => reads(1)).toBe(1);
    for await (const stored of api.registry.engine.store.usage.since('2000-01-01'))
      expect(stored).toMatchObject([{ reads: 2 }]);
  });
});
