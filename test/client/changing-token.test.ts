// A pod reads with its service account's JWT, which Kubernetes keeps in a file and replaces.

import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { connect } from '../../src/client/node.js';
import { serve } from '../support/http.js';
import { startIssuer } from '../support/issuer.js';
import { freePort } from '../support/ports.js';
import { launch, stemma } from '../support/processes.js';
import { scratch } from '../support/scratch.js';
import { eventually } from '../support/watch.js';

const adminToken = 'the-admin-token';

async function serveCluster() {
  const [cluster, api] = [
    await startIssuer(),
    await serve({ 'web/1.0.0': { n: 1 } }, { adminToken }),
  ];
  await api.put('/api/-/environments/prod', {});
  const grantTo = (namespace) =>
    api.put('/api/-/grants/pods', {
      issuer: cluster.url,
      audience: 'stemma',
      claims: { 'kubernetes.io.namespace': namespace, 'kubernetes.io.serviceaccount.name': 'web' },
      read: ['web'],
      environments: ['prod'],
      defaultEnvironment: 'prod',
    });
  const jwtOf = (namespace, more) =>
    cluster.sign({
      aud: ['stemma'],
      sub: `system:serviceaccount:${namespace}:web`,
      'kubernetes.io': { namespace, serviceaccount: { name: 'web' } },
      ...more,
    });
  expect((await grantTo('shop')).status).toBe(200);
  return { api, grantTo, jwtOf };
}

it('matches claims whose names hold a dot', async () => {
  const { api, jwtOf } = await serveCluster();
  const statusIn = async (namespace) =>
    (await api.as(await jwtOf(namespace)).get('/api/web/latest/output')).status;
  expect([await statusIn('shop'), await statusIn('other')]).toEqual([200, 401]);
});

it('reads STEMMA_TOKEN_FILE afresh, so that watch outlives its first token', async () => {
  const { api, grantTo, jwtOf } = await serveCluster();
  const folder = scratch({ token: `\ufeff${await jwtOf('shop')}\r\n` });
  const env = { STEMMA_URL: api.url, STEMMA_TOKEN_FILE: join(folder, 'token') };
  const out = join(folder, 'web.json');
  const held = () => JSON.parse(readFileSync(out, 'utf8')).n;
  launch(['watch', 'web', '--out', out], { env });
  await eventually(held).toBe(1);

  await api.put('/api/-/grants/next', {
    ...(await api.get('/api/-/grants')).body[0],
    id: undefined,
    revision: undefined,
    claims: { 'kubernetes.io.namespace': 'next' },
  });
  writeFileSync(env.STEMMA_TOKEN_FILE, await jwtOf('next'));
  await grantTo('nobody');
  await api.put('/api/web/1.0.0', { n: 2 });
  await eventually(held).toBe(2);
});

it('keeps the name of the file from the program that it runs', async () => {
  const { api, jwtOf } = await serveCluster();
  const file = join(scratch({ token: await jwtOf('shop') }), 'token');
  const env = { STEMMA_URL: api.url, STEMMA_TOKEN_FILE: file };
  const { stdout } = await stemma(['run', 'web', '--', 'sh', '-c', 'echo $N $STEMMA_TOKEN_FILE'], {
    env,
  });
  expect(stdout).toBe('1\n');
});

it('says what is wrong with the file', async () => {
  const { url } = await serve({}, { adminToken });
  const folder = scratch({ empty: '\n', wrong: 'wrong' });
  const errorWith = async (name, more) => {
    const env = { STEMMA_URL: url, STEMMA_TOKEN_FILE: join(folder, name), ...more };
    return (await stemma(['get', 'web'], { env })).stderr;
  };
  expect(await errorWith('absent')).toMatch(/^error: cannot get the token: .*no such file.*absent/);
  expect(await errorWith('empty')).toMatch(/^error: cannot get the token: .*empty is empty/);
  expect(await errorWith('wrong')).toContain('check STEMMA_TOKEN_FILE');
  expect(await errorWith('wrong', { STEMMA_TOKEN: 'x' })).toContain('unset one');
});

it("starts from its copy with a later JWT of the same account, and not with another's", async () => {
  const { api, jwtOf } = await serveCluster();
  const options = { reference: 'web', cacheFile: join(scratch(), 'copy'), settleMs: 0 };
  await (await connect({ ...options, url: api.url, token: () => jwtOf('shop') })).close();

  const url = `http://127.0.0.1:${await freePort()}`;
  const later = await connect({ ...options, url, token: () => jwtOf('shop', { jti: 'later' }) });
  onTestFinished(() => later.close());
  expect(later.id).toBe('web@prod/1.0.0');
  await expect(connect({ ...options, url, token: () => jwtOf('other') })).rejects.toThrow(
    'cannot reach',
  );
});

it('asks again after a function that hangs or throws', async () => {
  const { api, jwtOf } = await serveCluster();
  const answers = [
    () => jwtOf('shop'),
    () => new Promise(() => {}),
    () => Promise.reject(new Error('the vault is sealed')),
  ];
  const errors = [];
  const config = await connect({
    url: api.url,
    reference: 'web',
    token: () => (answers.shift() ?? (() => jwtOf('shop')))(),
    onError: ({ message }) => errors.push(message),
  });
  onTestFinished(() => config.close());
  await api.put('/api/web/1.0.0', { n: 2 });
  await eventually(() => config.get('/n')).toBe(2);
  expect(errors).toContain('cannot get the token: the vault is sealed');
});
