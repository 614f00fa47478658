import { expect, it } from 'vitest';
import { serve } from '../support/http.js';

const answer = ({ status, text }) => `${status} ${text}`;

it('creates, adds, reads and lists with exact bodies', async () => {
  const api = await serve();
  const mobile = { name: 'mobile', versions: ['1.0.0'] };
  expect(answer(await api.post('/api/mobile', mobile))).toBe('201 {"ok":true}');
  expect(answer(await api.post('/api/mobile', mobile))).toBe('200 {"ok":true}');
  expect(answer(await api.post('/api/mobile/versions', { version: '1.10.0' }))).toBe(
    '201 {"ok":true}',
  );
  expect(answer(await api.post('/api/mobile/versions', { version: 'v1.10.0' }))).toBe(
    '200 {"ok":true}',
  );
  expect(answer(await api.post('/api/mobile', { versions: ['1.9.0'] }))).toBe('201 {"ok":true}');
  expect(answer(await api.post('/api/empty'))).toBe('201 {"ok":true}');

  const versions = '["1.0.0","1.9.0","1.10.0"]';
  expect((await api.get('/api/mobile/1.9.0')).text).toBe(
    '{"content":{},"dependencies":[],"output":{}}',
  );
  expect((await api.get('/api/mobile/versions')).text).toBe(versions);
  expect((await api.get('/api/mobile')).text).toBe(`{"name":"mobile","versions":${versions}}`);
  const all = await api.get('/api/schemas');
  expect(all.text).toBe(
    `[{"name":"empty","versions":[]},{"name":"mobile","versions":${versions}}]`,
  );
  expect(all.headers['stemma-revision']).toBe('4');
});

it('publishes a version with content or a copy, once', async () => {
  const api = await serve({ 'core/1.0.0': { a: 1 } });
  await api.post('/api/app', { versions: ['1.0.0'] });
  const content = '{"@extends":"core","2":2.0}';
  expect(
    (await api.post('/api/app/versions', `{"version":"1.0.0","content":${content}}`)).status,
  ).toBe(200);
  expect((await api.post('/api/app/versions', { version: '2.0.0', from: '1.0.0' })).status).toBe(
    201,
  );
  expect((await api.get('/api/app/2.0.0')).text).toBe(
    `{"content":${content},"dependencies":["core"],"output":{"a":1,"2":2.0}}`,
  );
});

it.each([
  ['/api/core', { name: 'other' }, 400, 'the body names "other"'],
  ['/api/core', { versions: ['2.0.0', '1.0'] }, 400, 'core: Invalid version "1.0"'],
  ['/api/core', { versions: [1] }, 400, 'at "/versions/0" must be a string'],
  ['/api/core', { version: '2.0.0' }, 400, 'unknown field "version"'],
  ['/api/core', { scheme: 'dates' }, 400, '"/scheme" must be "semver"'],
  ['/api/Core', {}, 400, 'letter case'],
  ['/api/schemas', {}, 400, 'reserved'],
  ['/api/a%20b', {}, 400, 'not a valid platform name'],
  ['/api/none/versions', { version: '1.0.0' }, 404, 'no platform "none"'],
  ['/api/core/versions', {}, 400, 'needs "version"'],
  ['/api/core/versions', { version: '1.0.0', content: {} }, 409, 'already published'],
  ['/api/core/versions', { version: '2.0.0', content: 5 }, 400, 'must be an object'],
  ['/api/core/versions', { version: '2.0.0', from: '9.0.0' }, 404, 'no version 9.0.0'],
  ['/api/core/versions', { version: '2.0.0', from: '1.0.0', content: {} }, 400, 'not both'],
  [
    '/api/core/versions',
    { version: '2.0.0', content: { '@extends': 'core' } },
    400,
    'Circular dependency',
  ],
])('refuses POST %s %j', async (path, body, status, message) => {
  const api = await serve({ 'core/1.0.0': {} });
  const response = await api.post(path, body);
  expect([response.status, response.body.error]).toEqual([
    status,
    expect.stringContaining(message),
  ]);
  expect(api.registry.revision).toBe(1);
});

it('leaves the copy of an unpublished version unpublished', async () => {
  const api = await serve({ 'app/1.0.0': { a: 1 } });
  await api.post('/api/app/versions', { version: '2.0.0' });
  expect((await api.post('/api/app/versions', { version: '3.0.0', from: '2.0.0' })).status).toBe(
    201,
  );
  expect((await api.get('/api/app/latest/output')).body).toEqual({ a: 1 });
});
