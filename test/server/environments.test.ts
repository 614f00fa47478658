import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { connect } from '../../src/client/node.js';
import { serve } from '../support/http.js';
import { scratch } from '../support/scratch.js';
import { eventually } from '../support/watch.js';

async function serveProd() {
  const api = await serve(
    { 'core/1.0.0': { host: 'local' }, 'app/1.0.0': { '@extends': 'core' } },
    { adminToken: 'the-admin-token' },
  );
  for (const name of ['prod', 'staging']) await api.put(`/api/-/environments/${name}`, {});
  const tokenFor = async (name) => {
    const terms = { name, read: ['app'], environments: [name], defaultEnvironment: name };
    return (await api.post('/api/-/tokens', terms)).body.token;
  };
  return { api, tokenFor };
}

it('saves, guards, reads and deletes an overlay', async () => {
  const { api } = await serveProd();
  const path = '/api/core@prod/overlay';
  expect((await api.get(path)).status).toBe(404);
  const saved = await api.put(path, 'host: p', { 'content-type': 'application/yaml' });
  expect([saved.status, saved.body]).toMatchObject([
    201,
    { changed: ['app@prod/1.0.0', 'core@prod/1.0.0'], reached: ['prod'] },
  ]);

  const {
    text,
    headers: { etag },
  } = await api.get(path);
  expect(text).toBe('{"host":"p"}');
  expect((await api.put(path, { host: 'q' }, { 'if-match': etag })).status).toBe(200);
  expect((await api.delete(path, { 'if-match': etag })).status).toBe(412);
  const stale = {
    baseRevision: saved.body.revision,
    changes: [{ op: 'overlay', platform: 'core', environment: 'prod', content: null }],
  };
  expect((await api.post('/api/-/commits', stale)).body.details).toEqual({
    conflicts: ['core@prod'],
  });

  expect((await api.get('/api/app@prod/%5E1')).body).toEqual({
    content: { '@extends': 'core' },
    dependencies: ['core'],
    output: { host: 'q' },
  });
  expect((await api.get('/api/app@staging/%5E1/output')).headers).toMatchObject({
    'stemma-environment': 'staging',
    'stemma-version': '1.0.0',
  });
  expect((await api.put('/api/core/1.0.0?dryRun=true', { host: 'x' })).body).toMatchObject({
    changedCount: 2,
    reached: ['staging'],
  });
  expect((await api.put('/api/core@prod/1.0.0', {})).body.error).toContain(path);
  expect((await api.get('/api/core@prd/1.0.0')).body.error).toContain('there are prod, staging');
  expect((await api.delete('/api/-/environments/prod')).status).toBe(409);
  expect((await api.delete(path)).status).toBe(200);
  expect((await api.get(`${path}/history`)).body).toHaveLength(3);
});

it('answers one URL by the default environment of each token, also from its caches', async () => {
  const { api, tokenFor } = await serveProd();
  await api.put('/api/core@prod/overlay', { host: 'p' });
  await api.put('/api/core@staging/overlay', { host: 's' });
  const callers = [api, api.as(await tokenFor('prod')), api.as(await tokenFor('staging'))];
  const streams = [];
  for (const caller of callers) streams.push(await caller.watch('/api/app/latest/watch'));
  for (const _ of [1, 2, 3]) {
    const hosts = [];
    for (const caller of callers) {
      hosts.push((await caller.get('/api/app/latest/output')).body.host);
      hosts.push(
        (await caller.post('/api/app/latest/ofrep/v1/evaluate/flags', {})).body.flags[0].value,
      );
    }
    expect(hosts).toEqual(['local', 'local', 'p', 'p', 's', 's']);
  }

  await api.delete('/api/core@prod/overlay');
  const heard = () =>
    streams.map(({ events }) => events.map(({ id, output }) => `${id} ${output.host}`));
  await eventually(heard).toEqual([
    ['app/1.0.0 local'],
    ['app@prod/1.0.0 p', 'app@prod/1.0.0 local'],
    ['app@staging/1.0.0 s'],
  ]);
  await api.delete('/api/-/environments/prod');
  await eventually(() => streams[1].ended).toBe(true);
  expect((await callers[1].get('/api/app/latest/output')).status).toBe(404);
});

it.each(['app', 'app@prod'])(
  "follows %s live, and never starts from another environment's copy",
  async (reference) => {
    const { api, tokenFor } = await serveProd();
    const options = {
      url: api.url,
      reference,
      token: await tokenFor('prod'),
      cacheFile: join(scratch(), 'copy'),
    };
    const staging = {
      ...options,
      reference: reference.replace('prod', 'staging'),
      token: await tokenFor('staging'),
    };
    const config = await connect(options);
    await api.put('/api/core@prod/overlay', { host: 'p' });
    await eventually(() => [config.id, config.value]).toEqual(['app@prod/1.0.0', { host: 'p' }]);
    await config.close();
    await api.server.close();

    const again = await connect(options);
    onTestFinished(again.close);
    expect(again.value).toEqual({ host: 'p' });
    await expect(connect(staging)).rejects.toThrow();
  },
);

it.each([
  [{ read: '*', defaultEnvironment: 'prod' }, 'must be among'],
  [{ read: '*', environments: ['Prod'] }, 'not a valid environment name'],
  [{ write: '*', overlaysOnly: true }, 'needs "write" and "environments"'],
])('refuses a token with %j', async (terms, message) => {
  const { api } = await serveProd();
  expect((await api.post('/api/-/tokens', { name: 'n', ...terms })).body.error).toContain(message);
});

it('warns of a token for an environment that does not exist', async () => {
  const { api } = await serveProd();
  const { body } = await api.post('/api/-/tokens', {
    name: 'n',
    read: '*',
    environments: ['prod', 'prdo'],
  });
  expect(body.warnings).toEqual([
    { code: 'matches_nothing', message: 'there is no environment prdo yet; did you mean prod?' },
  ]);
});
