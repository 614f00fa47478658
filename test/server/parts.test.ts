import { expect, it } from 'vitest';
import { serve } from '../support/http.js';

const STORE = {
  'core/1.0.0': { db: { host: 'a' }, hosts: ['a'], timeoutMs: 1 },
  'web/1.0.0': { origins: ['w'] },
  'app/1.0.0': {
    '@extends': 'core/^1',
    hosts: [{ '@extends': '...' }, 'mine', { '@extends': '...web#/origins' }],
    wait: { '@extends': 'core/^1#/timeoutMs' },
  },
};

it('explains each item of a list that was spread, and where a part came from', async () => {
  const api = await serve(STORE);
  const { values } = (await api.get('/api/app/1.0.0/explain')).body;
  expect(values.filter(({ path }) => path === '/hosts' || path === '/wait')).toMatchObject([
    {
      value: ['a', 'mine', 'w'],
      source: 'app/1.0.0',
      items: ['core/1.0.0', 'app/1.0.0', 'web/1.0.0'],
    },
    { value: 1, source: 'core/1.0.0' },
  ]);
  expect((await api.get('/api/web/1.0.0/dependents')).text).toContain('app/1.0.0');
  expect((await api.get('/api/-/graph')).text).toContain('web#/origins');
  expect((await api.get('/api/app/1.0.0/annotated')).text).toContain('"mine"');
});

it('reads the past, and holds what was spread to a contract', async () => {
  const api = await serve(STORE);
  await api.put('/api/web/1.0.0', { origins: ['w', 'x'] });
  const hostsAt = async (query) => (await api.get(`/api/app/1.0.0/output${query}`)).body.hosts;
  expect([await hostsAt('?at=3'), await hostsAt('')]).toEqual([
    ['a', 'mine', 'w'],
    ['a', 'mine', 'w', 'x'],
  ]);
  await api.put('/api/-/contracts/few', {
    platform: 'app',
    schema: { properties: { hosts: { maxItems: 4 } } },
  });
  const refused = await api.put('/api/web/1.0.0', { origins: ['w', 'x', 'y'] });
  expect(refused.body).toMatchObject({ code: 'contract_violation', details: { id: 'app/1.0.0' } });
});

it('takes no part of what the writer cannot read, and hides who uses a part', async () => {
  const api = await serve(STORE, { adminToken: 'a'.repeat(32) });
  const { token } = (await api.post('/api/-/tokens', { name: 'web', write: ['web'] })).body;
  const web = api.as(token);
  for (const taking of [
    { '@extends': 'core#/db' },
    [{ '@extends': '...core#/hosts' }],
    { '@extends': 'core#/absent' },
  ])
    expect(
      (await web.put('/api/web/2.0.0?dryRun=true', { origins: [], taking })).body.error,
    ).toMatch(/cannot resolve .*: there is no platform "core", or the token/);
  const refused = await web.put('/api/web/1.0.0', {});
  expect(refused.body.code).toBe('unresolved_reference');
  expect(refused.text).not.toContain('app');
});
