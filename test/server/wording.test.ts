// Refusals that must name their cause, and no more than their reader may know.
import { expect, it } from 'vitest';
import { serve } from '../support/http.js';
import { stemma } from '../support/processes.js';
import { serveTenants } from '../support/tenants.js';

it.each([
  ['POST', '/api/p/1.0.0/output', 405, 'GET, HEAD'],
  ['PATCH', '/healthz', 405, 'GET, HEAD'],
  ['DELETE', '/api/-/commits', 405, 'GET, HEAD, POST'],
  ['GET', '/api/-/contracts/c', 405, 'PUT, DELETE'],
  ['GET', '/api/p/1/ofrep/v1/evaluate/flags', 405, 'POST'],
  ['GET', '/api/-/none', 404, undefined],
])('answers %s %s with %i', async (method, path, status, allow) => {
  const response = await (await serve()).call(method, path);
  expect([response.status, response.headers.allow]).toEqual([status, allow]);
});

it('names a weak tag in If-Match as the cause', async () => {
  const api = await serve({ 'p/1.0.0': {} });
  const headers = { 'if-match': `W/${(await api.get('/api/p/1.0.0')).headers.etag}` };
  const { status, body } = await api.put('/api/p/1.0.0', { n: 1 }, headers);
  expect([status, body.error]).toEqual([412, expect.stringContaining('is weak')]);
  await api.put('/api/p/1.0.0', { n: 2 });
  expect((await api.put('/api/p/1.0.0', {}, headers)).body.error).toContain('has changed');
});

it("does not quote a deleted platform's recall to one who may not see it", async () => {
  const { admin, issue } = await serveTenants();
  await admin.post('/api/module', { scheme: 'perl' });
  const recall = { platform: 'module', affected_versions: ['!= 1.5'], reason: '' };
  await admin.put('/api/-/recalls/secret', recall);
  await admin.delete('/api/module');
  const team = await issue({ write: ['module'] });
  expect((await team.post('/api/module')).body.error).toBe(
    'module cannot use the semver scheme until an admin lifts a rule about it',
  );
  expect((await admin.post('/api/module')).body.error).toContain('recall secret: ');
});

it('adds that a token may lack the right to read a parent', async () => {
  const team = await (await serveTenants()).issue({ write: ['app'] });
  expect((await team.put('/api/app/4.0.0', { '@extends': 'other' })).body.error).toContain(
    'there is no platform "other", or the token "team" lacks the right to read it',
  );
});

it('helps a new user of the command line', async () => {
  const api = await serve({ 'ios/2.0.0': { api: { retries: 3, n: 1 }, 'a.b': 2 } });
  const run = (words, env) => stemma([...words.split(' '), '--url', api.url], { env });
  expect((await run('get ios@2.0.0')).stderr).toContain('did you mean "ios/2.0.0"?');
  expect((await run('explain ios api.retries')).stdout).toBe('/api/retries  3  ios/2.0.0\n');
  expect((await run('explain ios a.b')).stdout).toBe('/a.b  2  ios/2.0.0\n');

  const first = await run('token create ops --admin --expires 2999-01-01');
  expect(first.stderr).toContain('warning: the last admin token expires at 2999-01-01');
  const env = { STEMMA_TOKEN: first.stdout };
  for (const other of [{}, { STEMMA_TOKEN: 'wrong' }])
    expect((await run('list', other)).stderr).toContain('STEMMA_TOKEN');
  expect((await run('token create lasting --admin', env)).stderr).not.toContain('warning');
  expect((await run('token revoke lasting', env)).stderr).toMatch(/^Revoked .*\nwarning: the last/);
  await run('token create ops --read ios', env);
  expect((await run('token revoke ops', env)).stderr).toContain('2 tokens are named "ops"');
});
