import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { openRegistry, toPlain } from '../../src/index.js';
import { atTime } from '../support/dated.js';
import { serve } from '../support/http.js';
import { STORES } from '../support/stores.js';

const FAMILY = {
  'core/1.0.0': { timeout: 1, host: 'a' },
  'ios/1.0.0': { '@extends': 'core/^1' },
  'ios-tv/1.0.0': { n: 1 },
};

const changelogOf = async (api, query) => (await api.get(`/api/-/changelog?${query}`)).body;
const revisionsIn = ({ commits }) => commits.map(({ revision }) => revision);
const changesIn = ({ differences }) =>
  differences.map(({ path, from, to, ids }) => `${path} ${from} ${to} ${ids}`);

describe.each(STORES)('a changelog on $name', ({ locate }) => {
  it('has the commits that reach a platform, and only what they came to', async () => {
    const api = await serve({ ...FAMILY, 'ios/0.9.0': { gone: 1 } }, { db: await locate() });
    const { registry } = api;
    await registry.put('core/1.1.0', { timeout: 2, host: 'a' }); // 5
    await registry.put('ios-tv/1.0.0', { n: 2 });
    await registry.put('core/1.1.0', { timeout: 2, host: 'undone' }); // 7
    await registry.revert(7);
    await registry.put('ios/2.0.0', { '@extends': 'core/^1', dark: true }); // 9
    await registry.put('ios/3.0.0', {});
    await registry.delete('ios/3.0.0'); // 11
    await registry.delete('ios/0.9.0');

    const ios = await changelogOf(api, 'platform=ios&from=4');
    expect(revisionsIn(ios)).toEqual([12, 11, 10, 9, 8, 7, 5]);
    expect(ios.records).toEqual([
      { kind: 'version', key: 'ios/0.9.0', state: 'deleted' },
      { kind: 'version', key: 'ios/2.0.0', state: 'added' },
    ]);
    expect(changesIn(ios)).toEqual([
      '/timeout 1 2 ios/1.0.0,ios/2.0.0',
      '/dark undefined true ios/2.0.0',
    ]);
    expect(await changelogOf(api, 'from=6&to=8')).toMatchObject({
      commitCount: 2,
      differences: [],
    });
    expect(await changelogOf(api, 'from=4&limit=1')).toMatchObject({
      commits: [{ revision: 12 }],
      commitCount: 8,
      records: [{}],
      recordCount: 3,
      differences: [{ path: '/timeout', count: 3 }],
      differenceCount: 3,
    });
  });

  it('compares from where values have not been forgotten', async () => {
    const api = await serve(FAMILY, { db: await locate() });
    const { registry } = api;
    await registry.put('core/1.0.0', { timeout: 2, host: 'a' }); // 4
    await registry.put('ios-tv/1.0.0', { n: 2 });
    await registry.forget({ upTo: 4, id: 'core/1.0.0' });
    await registry.put('core/1.0.0', { timeout: 3, host: 'a' }); // 7

    const ios = await changelogOf(api, 'platform=ios&from=3');
    expect(ios).toMatchObject({ comparedSince: 4, notes: [expect.stringContaining('forgotten')] });
    expect([revisionsIn(ios), changesIn(ios)]).toEqual([[7, 4], ['/timeout 2 3 ios/1.0.0']]);
    expect(await changelogOf(api, 'platform=ios-tv&from=3')).toMatchObject({
      comparedSince: 3,
      notes: [],
    });
    const lost = await changelogOf(api, 'from=1&to=3');
    expect(lost).toMatchObject({ commitCount: 2, notes: [expect.stringContaining('cannot be')] });
    expect(lost).not.toHaveProperty('comparedSince');
  });
});

it('follows one environment, where an overlay hides some changes', async () => {
  const api = await serve(FAMILY);
  const { registry } = api;
  await registry.putEnvironment('prod'); // 4
  await registry.putEnvironment('staging');
  await registry.put('core/1.0.0', { timeout: 2, host: 'a' }); // 6
  await registry.put('core@prod', { host: 'prod' });
  await registry.put('core/1.0.0', { timeout: 2, host: 'b' }); // 8
  await registry.put('ios@staging', { debug: true });

  const prod = await changelogOf(api, 'platform=ios@prod&from=3');
  expect(revisionsIn(prod)).toEqual([7, 6]);
  expect(prod.records).toEqual([{ kind: 'environment', key: 'prod', state: 'added' }]);
  expect(changesIn(prod)).toEqual(['/host a prod ios@prod/1.0.0', '/timeout 1 2 ios@prod/1.0.0']);
  expect(revisionsIn(await changelogOf(api, 'platform=ios&from=3'))).toEqual([9, 8, 7, 6]);
});

it('agrees with the reads at both ends, and with the history, whatever happened between', async () => {
  const content = fc.record({ a: fc.nat(2), b: fc.nat(2) }, { requiredKeys: [] });
  const ids = ['core/1.0.0', 'core/1.1.0', 'core@prod', 'ios@prod', 'ios/1.0.0'];
  const step = fc.tuple(fc.constantFrom(...ids), fc.option(content, { freq: 4 }));
  const property = fc.asyncProperty(
    fc.array(step, { minLength: 6 }),
    fc.nat(),
    async (steps, skip) => {
      const registry = await openRegistry({ db: ':memory:' });
      try {
        await registry.putEnvironment('prod');
        await registry.put('core/1.0.0', {});
        await registry.put('ios/1.0.0', { '@extends': 'core' });
        for (const [id, values] of steps) {
          const base = id === 'ios/1.0.0' && { '@extends': 'core' };
          const isDeletion = values === null && !id.endsWith('/1.0.0');
          if (isDeletion) await registry.put(id, {});
          await (isDeletion ? registry.delete(id) : registry.put(id, { ...base, ...values }));
        }
        const from = 3 + (skip % (registry.revision - 2));
        const found = await registry.changelog({ platform: 'ios@prod', from });
        const output = toPlain((await registry.readAt(from, 'ios@prod')).output);
        for (const { path, from: was, to } of found.differences) {
          expect(output[path.slice(1)]).toEqual(was && toPlain(was));
          expect(to).not.toEqual(was);
          output[path.slice(1)] = to && toPlain(to);
        }
        expect(output).toEqual(registry.get('ios@prod'));
        const history = [
          ...(await registry.history('ios@prod/1.0.0')),
          ...(steps.some(([id]) => id === 'ios@prod')
            ? await registry.history('ios@prod/overlay')
            : []),
        ];
        expect(new Set(revisionsIn(found))).toEqual(
          new Set(revisionsIn({ commits: history }).filter((revision) => revision > from)),
        );
      } finally {
        await registry.close();
      }
    },
  );
  await fc.assert(property, { numRuns: 30 });
});

it('takes whole days, and says when the period starts before the store', async () => {
  const api = await serve();
  for (const [n, time] of ['03T23:59Z', '04T00:00Z', '04T23:59Z', '05T00:00Z'].entries())
    await atTime(`2024-03-${time}`, () => api.registry.put('app/1.0.0', { n }));
  const day = await api.get('/api/-/changelog?from=2024-03-04&to=2024-03-04');
  expect(day.body).toMatchObject({ since: 1, until: 3, notes: [] });
  expect(day.headers['stemma-revision']).toBe('3');
  expect((await changelogOf(api, 'from=2024-03-04T00:00Z')).since).toBe(2);
  expect(await changelogOf(api, 'from=2020-01-01')).toMatchObject({
    commitCount: 4,
    notes: [expect.stringContaining('"2020-01-01" is before the store began')],
  });
  for (const [query, message] of [
    ['from=0&to=2020-01-01', /before the store began/],
    ['from=2024-03-05&to=2024-03-03', /before it starts/],
    ['from=2024', /no revision 2024/],
    ['from=0&platform=ap', /no platform/],
    ['from=0&platform=app@prod', /no environment/],
    ['from=0&platform=app/1.0.0', /names a version/],
  ])
    expect((await changelogOf(api, query)).error).toMatch(message);
});

it('outlives a platform, also one that comes back with another scheme', async () => {
  const api = await serve(FAMILY);
  const { registry } = api;
  await registry.delete('ios-tv'); // 4
  expect((await changelogOf(api, 'platform=ios-tv&from=3')).records).toEqual([
    { kind: 'version', key: 'ios-tv/1.0.0', state: 'deleted' },
  ]);
  await registry.commit([{ op: 'platform', platform: 'ios-tv', scheme: 'perl', versions: [] }]);
  await registry.put('ios-tv/1.0', { n: 2 });
  expect(await changelogOf(api, 'from=3')).toMatchObject({
    comparedSince: 5,
    records: [{ key: 'ios-tv/1.0', state: 'added' }],
    notes: [expect.stringContaining('another version scheme')],
  });
});

it('shows a token only what it may read', async () => {
  const admin = await serve(FAMILY, { adminToken: 'the-admin-token' });
  await admin.registry.put('core/1.1.0', { timeout: 2, host: 'a' }, { message: 'private' });
  await admin.registry.put('ios-tv/2.0.0', { n: 2 });
  const api = admin.as(
    (await admin.post('/api/-/tokens', { name: 'ios', read: ['ios'] })).body.token,
  );
  for (const query of ['from=3', 'from=3&platform=ios']) {
    const found = await changelogOf(api, query);
    expect(changesIn(found)).toEqual(['/timeout 1 2 ios/1.0.0']);
    expect(found.commits.at(-1)).toMatchObject({ revision: 4, author: null });
    expect(JSON.stringify(found)).not.toMatch(/core|ios-tv|private/);
  }
  expect((await api.get('/api/-/changelog?from=3&platform=core')).status).toBe(404);
});

it('shows a new value of a secret as a new mask', async () => {
  const api = await serve();
  const { registry } = api;
  await registry.putSettings({ expressions: true });
  await registry.put('core/1.0.0', { key: '${{ secrets.key }}' });
  await registry.putSecret('core', 'key', 'first-value');
  await registry.put('ios/1.0.0', { '@extends': 'core' }); // 4
  const from = registry.get('ios').key;
  await registry.putSecret('core', 'key', 'second-value');
  const found = await changelogOf(api, 'platform=ios&from=4');
  expect(found).toMatchObject({
    commits: [{ revision: 5 }],
    differences: [{ from, to: expect.stringMatching(/^\*{3}core\.key\.\w+\*{3}$/) }],
  });
  expect(JSON.stringify(found)).not.toContain('-value');
});
