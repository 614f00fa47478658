import { describe, expect, it } from 'vitest';
import { serve } from '../support/http.js';
import { stemma } from '../support/processes.js';
import { put } from '../support/proposals.js';
import { STORES } from '../support/stores.js';

async function served(options) {
  const api = await serve({}, { adminToken: 'key', ...options });
  const commit = (author, ...changes) => api.registry.commit(changes, { author });
  const overlay = (platform, environment, content) => ({
    op: 'overlay',
    platform,
    environment,
    content,
  });
  await commit('ana', { op: 'environment', name: 'prod' }, { op: 'environment', name: 'my_prod' });
  await commit(
    'ana',
    put('core/1.0.0', { api: { Timeout: 30, hosts: ['Äther.example', 'b'], none: {} } }),
  );
  await commit('ben', put('app/1.0.0', { '@extends': 'core' }), put('app/2.0.0', { 'a/b': null }));
  await commit('ben', overlay('core', 'prod', { api: { Timeout: 5 } }));
  await commit('cy', put('core-x/1.0.0', { '@extends': 'app/1.0.0', timeout: true }));
  await commit('cy', overlay('app', 'my_prod', { n: 1 }));
  const { token } = (await api.post('/api/-/tokens', { name: 'team', read: ['core', 'app'] })).body;
  return { api, team: api.as(token) };
}

it('finds what is written, by dotted path or by value, in any case', async () => {
  const { api, team } = await served();
  const find = async (q, by = api) =>
    (await by.get(`/api/-/search?q=${encodeURIComponent(q)}`)).body.matches.map(
      ({ id, path }) => `${id} ${path}`,
    );
  expect((await api.get('/api/-/search?q=I.TIME')).body).toEqual({
    matches: [
      { id: 'core@prod', path: '/api/Timeout', value: 5 },
      { id: 'core/1.0.0', path: '/api/Timeout', value: 30 },
    ],
    more: false,
  });
  expect(await find('äther')).toEqual(['core/1.0.0 /api/hosts/0']);
  expect(await find('api.hosts')).toEqual(['core/1.0.0 /api/hosts/0', 'core/1.0.0 /api/hosts/1']);
  expect(await find('api.hosts.1')).toEqual(['core/1.0.0 /api/hosts/1']);
  expect(await find('none')).toEqual(['core/1.0.0 /api/none']);
  expect(await find('null')).toEqual(['app/2.0.0 /a~1b']);
  expect(await find('30')).toEqual(['core/1.0.0 /api/Timeout']);
  expect(await find('timeout', team)).toEqual(['core/1.0.0 /api/Timeout']);

  const more = async (limit, by = api) =>
    (await by.get(`/api/-/search?q=timeout&limit=${limit}`)).body.more;
  expect([await more(2), await more(3), await more(1, team)]).toEqual([true, false, false]);
  expect((await api.get('/api/-/search?q=')).status).toBe(400);
});

it('keeps numbers exact, and the answer small', async () => {
  const api = await serve();
  await api.put('/api/app/1.0.0', '{"id": 9007199254740993}');
  expect((await api.get('/api/-/search?q=993')).text).toContain('"value":9007199254740993');
  for (const n of [1, 2, 3]) await api.put(`/api/big/${n}.0.0`, { text: 'x'.repeat(3 * 2 ** 20) });
  const { matches, more } = (await api.get('/api/-/search?q=xx')).body;
  expect([matches.length, more]).toEqual([2, true]);
});

it('searches, and filters the log, from the command line', async () => {
  const { api } = await served();
  const run = (...args) => stemma(args, { env: { STEMMA_URL: api.url, STEMMA_TOKEN: 'key' } });
  expect((await run('search', 'timeout', '--limit', '1')).stdout).toBe(
    'core@prod  /api/Timeout  5\n',
  );
  expect((await run('history', '--env', 'prod', '--author', 'ben')).stdout).toMatch(/^4 .* ben\n$/);
});

describe.each(STORES)('on $name', (store) => {
  it('filters the log, and tells nothing that is hidden', async () => {
    const { api, team } = await served({ db: await store.locate() });
    const log = async (query, by = api) =>
      (await by.get(`/api/-/commits?${query}`)).body.map(({ revision }) => revision);
    expect(await log('platform=core')).toEqual([4, 2]);
    expect(await log('platform=core&limit=1')).toEqual([4]);
    expect(await log('platform=core&before=4')).toEqual([2]);
    expect(await log('environment=prod')).toEqual([4, 1]);
    expect(await log('environment=prod&platform=app')).toEqual([]);
    expect(await log('author=ben')).toEqual([4, 3]);
    expect(await log('author=ben&platform=app')).toEqual([3]);
    expect(await log('platform=core', team)).toEqual([2]);
    expect(await log('author=ben', team)).toEqual([3]);
    expect(await log('author=cy', team)).toEqual([]);
    expect((await team.get('/api/-/commits?platform=core-x')).status).toBe(404);
  });

  it('says which values a commit changed', async () => {
    const { api, team } = await served({ db: await store.locate() });
    const content = { api: { Timeout: 31, none: {} }, a: { b: 'x'.repeat(99) } };
    await api.registry.commit([
      put('core/1.0.0', content),
      { op: 'delete', platform: 'core-x' },
      put('app/3.0.0', {}),
    ]);
    const edits = async (by) => (await by.get('/api/-/commits/7/edits')).body;
    expect(await edits(api)).toMatchObject({
      writeCount: 3,
      writes: [
        { key: 'app/3.0.0', state: 'added' },
        { key: 'core-x/1.0.0', state: 'deleted' },
        {
          key: 'core/1.0.0',
          editCount: 3,
          edits: [
            { path: '/api/hosts', from: '["Äther.example", "b"]' },
            { path: '/api/Timeout', from: '30', to: '31' },
            { path: '/a/b', to: `"${'x'.repeat(79)}…` },
          ],
        },
      ],
    });
    expect(JSON.stringify(await edits(team))).not.toContain('core-x');
    await api.post('/api/-/forget', { upTo: 7 });
    expect((await edits(api)).writes[2]).toMatchObject({ state: 'changed', edits: [] });
  });
});

it('gives the graph by platform, of what the caller may read', async () => {
  const { api, team } = await served();
  const graph = async (query, by = api) => {
    const { nodes, edges, omitted } = (await by.get(`/api/-/graph/platforms?${query}`)).body;
    return [nodes.map(({ id }) => id), edges.map(({ from, to }) => `${from} ${to}`), omitted];
  };
  expect(await graph('')).toEqual([['app', 'core', 'core-x'], ['app core', 'core-x app'], 0]);
  expect(await graph('expand=app&limit=2')).toEqual([
    ['app/1.0.0', 'app/2.0.0', 'core'],
    ['app/1.0.0 core'],
    1,
  ]);
  expect(await graph('around=core-x')).toEqual([['core-x', 'app'], ['core-x app'], 0]);
  expect(await graph('', team)).toEqual([['core', 'app'], ['app core'], 0]);
});
