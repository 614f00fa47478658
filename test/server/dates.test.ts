import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { Api } from '../../src/client/api.js';
import { openRegistry, restoreBackup, toPlain } from '../../src/index.js';
import { openStore } from '../../src/store/open.js';
import { atTime } from '../support/dated.js';
import { serve } from '../support/http.js';
import { scratch } from '../support/scratch.js';
import { STORES } from '../support/stores.js';

/** In `app/1.0.0`, `n` is the revision that wrote it. */
async function serveDated(db) {
  const api = await serve({}, { db });
  const { registry } = api;
  await atTime('2024-03-03T12:00Z', () =>
    registry.commit([
      { op: 'put', platform: 'app', version: '1.0.0', content: { n: 1 } },
      { op: 'environment', name: 'prod' },
      { op: 'overlay', platform: 'app', environment: 'prod', content: { old: true } },
    ]),
  );
  const times = ['04T00:00Z', '04T09:30Z', '04T23:59:59.999Z', '05T00:00Z'];
  for (const [index, time] of times.entries())
    await atTime(`2024-03-${time}`, () => registry.put('app/1.0.0', { n: index + 2 }));
  await registry.put('app@prod', { old: false });
  return api;
}

describe.each(STORES)('dates on $name', ({ locate }) => {
  it('come to the last revision that was committed by then', async () => {
    const api = await serveDated(await locate());
    for (const [at, revision] of [
      ['2024-03-03', 1],
      ['2024-03-04', 4],
      ['2024-03-04T09:30Z', 3],
      ['2024-03-04T09:29:59.999999Z', 2],
      ['2024-03-04T11:30%2B02:00', 3],
      ['2024-03-04T11:29+02:00', 2],
      ['2024-03-04%2011:29:00%20%2B0200', 2],
      ['2024-03-03T19:00-05', 2],
      ['2024-03-04t09:30z', 3],
      ['2', 2],
    ]) {
      const { body, headers } = await api.get(`/api/app/latest/output?at=${at}`);
      expect([body, headers['stemma-revision']], at).toEqual([{ n: revision }, String(revision)]);
    }
    for (const at of [new Date().toJSON().slice(0, 10), new Date(Date.now() + 5000).toJSON()])
      expect((await api.get(`/api/app/latest?at=${at}`)).headers['stemma-revision']).toBe('6');
  });

  it('are taken by every route that takes a revision', async () => {
    const api = await serveDated(await locate());
    const routes = Object.entries((await api.get('/openapi.json')).body.paths).filter(
      ([, { get }]) => get?.parameters?.some(({ name }) => name === 'at'),
    );
    expect(routes.length).toBeGreaterThan(10);
    for (const [pattern] of routes) {
      const path = pattern.replace('{platform}', 'app@prod').replace('{selector}', '1.0.0');
      const { status, text, headers } = await api.get(`${path}?at=2024-03-04`);
      expect([status, text, headers['stemma-revision']], path).toEqual([
        200,
        (await api.get(`${path}?at=4`)).text,
        '4',
      ]);
    }
    const diff = await api.get(
      '/api/-/diff?from=app@prod@2024-03-03&to=app@prod/1@2024-03-04T11:30+02:00',
    );
    expect(diff.body.patch).toEqual([{ op: 'replace', path: '/n', value: 3 }]);
  });

  it('are taken by the library and the client, also from a restored backup', async () => {
    const api = await serveDated(await locate());
    const at = '2024-03-04T11:30+02:00';
    expect(toPlain((await new Api(api.url).output('app', { at })).output)).toEqual({ n: 3 });

    const [file, db] = [join(scratch(), 'store.backup'), await locate()];
    await writeFile(file, api.registry.backup());
    await restoreBackup({ file, db });
    const restored = await openRegistry({ db });
    onTestFinished(() => restored.close());
    expect(toPlain((await restored.readAt(at, 'app')).output)).toEqual({ n: 3 });
    expect(await restored.explain('app', { at })).toEqual(await restored.explain('app', { at: 3 }));
    expect(JSON.parse((await restored.source('app', { at })).text)).toEqual({ n: 3 });
    expect(JSON.parse((await restored.source('app@prod/overlay', { at })).text)).toEqual({
      old: true,
    });
  });

  it('are found in a long log whose times are out of order', async () => {
    const store = await openStore(await locate());
    onTestFinished(() => store.close());
    // A commit each second, and every seventh from a server whose clock is 90 s behind.
    const timeOf = (second) => new Date(1.7e12 + second * 1000).toJSON();
    const times = Array.from({ length: 2500 }, (_, n) => timeOf(n % 7 === 3 ? n - 90 : n));
    async function* commits() {
      for (const [index, time] of times.entries())
        yield { revision: index + 1, time, author: '', message: '', writes: [], affected: [] };
    }
    await store.fill(commits(), { version: 0, tokens: [] });
    for (let second = -100; second < 2600; second += 31) {
      const time = timeOf(second);
      const last = times.findLastIndex((each) => each <= time) + 1;
      expect(await store.log.lastBy(time, times.length), time).toBe(last);
    }
  });
});

it.each([
  ['03/04/2024', 400, /is ambiguous.*write YYYY-MM-DD/],
  ['3.4.24', 400, /is ambiguous/],
  ['2024-03-04T09:30', 400, /is ambiguous, as it has no time zone; write 2024-03-04T09:30Z/],
  ['2024-02-30', 400, /a day that does not exist/],
  ['2024-13-01', 400, /a day that does not exist/],
  ['2024-03-04T25:00Z', 400, /a time that does not exist/],
  ['2999-01-01', 400, /is in the future, as it is now 2/],
  ['yesterday', 400, /is no revision, date or time; write one such as/],
  ['1&at=2', 400, /"at" must be/],
  ['2024-03-02', 404, /before the store began: its first commit was at 2024-03-03T12:00:00.000Z/],
  ['20240304', 404, /no revision 20240304.*write a date as YYYY-MM-DD/],
  ['2024', 404, /A number is always a revision/],
  ['99', 404, /^there is no revision 99; the store is at 6$/],
])('says what is wrong with %s', async (at, status, message) => {
  const response = await (await serveDated()).get(`/api/app/latest?at=${at}`);
  expect([response.status, response.body.error]).toEqual([status, expect.stringMatching(message)]);
});
