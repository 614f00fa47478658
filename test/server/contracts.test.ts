import { expect, it } from 'vitest';
import { Api } from '../../src/client/api.js';
import { serve } from '../support/http.js';

const DOCUMENTS = {
  'core/1.0.0': { timeout: 30 },
  'app/1.0.0': { '@extends': 'core/^1.0.0' },
  'app/2.0.0-rc.1': { '@extends': 'core/^1.0.0', name: 'two' },
};
const SCHEMA = { required: ['timeout'], properties: { timeout: { type: 'integer', maximum: 60 } } };
const CONTRACT = '/api/-/contracts/shape';

it("refuses a parent's edit that would break a child, until the contract is lifted", async () => {
  const api = await serve(DOCUMENTS);
  expect((await api.put(CONTRACT, { platform: 'app', schema: SCHEMA })).body).toMatchObject({
    revision: 4,
    changed: [],
  });
  expect((await api.put(CONTRACT, { schema: SCHEMA, platform: 'app' })).body.revision).toBe(4);
  expect((await api.get('/api/-/contracts')).body).toEqual([
    { id: 'shape', platform: 'app', schema: SCHEMA },
  ]);

  for (const path of ['/api/core/1.0.0', '/api/core/1.1.0', '/api/core/1.1.0?dryRun=true']) {
    expect((await api.put(path, { timeout: 90 })).body).toEqual({
      error: 'app/1.0.0 would break the contract shape: "/timeout" must be at most 60',
      code: 'contract_violation',
      details: {
        id: 'app/1.0.0',
        contract: 'shape',
        path: '/timeout',
        rule: '#/properties/timeout/maximum',
        field: '/timeout',
        reason: 'must be at most 60',
      },
    });
  }
  await api.delete(CONTRACT);
  expect((await api.put('/api/core/1.1.0', { timeout: 90 })).status).toBe(201);
  expect((await api.post('/api/-/commits/5/revert')).body.code).toBe('contract_violation');
  expect((await api.delete(CONTRACT)).status).toBe(404);
});

it('binds published versions in its range, pre-releases too, and outlives its platform', async () => {
  const api = await serve(DOCUMENTS);
  const named = { platform: 'app', schema: { required: ['name'] } };
  expect((await api.put(CONTRACT, named)).body.details.id).toBe('app/1.0.0');
  expect((await api.put(CONTRACT, { ...named, range: '>1.0.0' })).status).toBe(200);
  expect((await api.put('/api/app/2.0.0-rc.1', {})).status).toBe(400);
  expect((await api.post('/api/app/versions', { version: '3.0.0' })).status).toBe(201);
  expect((await api.put('/api/app/3.0.0', {})).status).toBe(400);
  await api.delete('/api/app');
  expect((await api.put('/api/app/3.0.0', {})).status).toBe(400);
});

it.each([
  [
    'draft 2020-12',
    { properties: { v: { prefixItems: [{ type: 'string' }] } } },
    [1],
    '"/v/0" must be a text',
  ],
  [
    'draft-07',
    {
      $schema: 'http://json-schema.org/draft-07/schema#',
      properties: { v: { items: [{ type: 'string' }] } },
    },
    [1],
    '"/v/0" must be a text',
  ],
  [
    'a local $ref',
    { $defs: { n: { enum: [1, 2] } }, properties: { v: { $ref: '#/$defs/n' } }, 'x-note': 1 },
    3,
    'must be 1 or 2',
  ],
  ['a format', { properties: { v: { format: 'uri' } } }, 'no uri', 'is not a valid URL'],
  [
    'a look-ahead',
    { properties: { v: { pattern: '^(?!test)' } } },
    'testing',
    'does not have the right form',
  ],
  [
    'closed objects',
    { properties: { v: { additionalProperties: false } } },
    { 'a/b': 1 },
    '"/v/a~1b" is not allowed',
  ],
  [
    'own keys only',
    { properties: { v: { required: ['constructor'] } } },
    {},
    '"/v/constructor" is required',
  ],
  [
    'a pattern that backtracks',
    { properties: { v: { pattern: '^(a+)+$' } } },
    `${'a'.repeat(60)}!`,
    'does a pattern in the schema backtrack?',
  ],
  [
    'a decimal step',
    { properties: { v: { multipleOf: 0.01 } } },
    19.995,
    'must be a multiple of 0.01',
  ],
  [
    'any key as data',
    { properties: { v: { uniqueItems: true } } },
    [
      { constructor: {}, a: 1 },
      { a: 1, constructor: {} },
    ],
    'an item twice',
  ],
  ['an endless $ref', { $ref: '#' }, 1, 'cannot be checked'],
])('checks with %s', async (_, schema, v, message) => {
  const api = await serve();
  await api.post('/api/app');
  expect((await api.put(CONTRACT, { platform: 'app', schema })).status).toBe(200);
  expect((await api.put('/api/app/1.0.0', { v })).body).toMatchObject({
    code: 'contract_violation',
    error: expect.stringContaining(message),
  });
});

it.each([
  [{ schema: { type: 'text' } }, 400, 'schema is invalid'],
  [{ schema: { $async: true } }, 400, '$async'],
  [{ schema: { pattern: '(' } }, 400, 'Invalid regular expression'],
  [
    { schema: { $schema: 'http://json-schema.org/draft-04/schema#' } },
    400,
    'use draft-07 or 2020-12',
  ],
  [{ schema: {}, range: 'new' }, 400, 'contract shape: Invalid range'],
  [{ schema: {}, platform: 'apps' }, 404, 'no platform "apps"'],
])('refuses the contract %j', async (terms, status, message) => {
  const api = await serve(DOCUMENTS);
  const response = await api.put(CONTRACT, { platform: 'app', ...terms });
  expect([response.status, response.body.error]).toEqual([
    status,
    expect.stringContaining(message),
  ]);
});

it('does not follow a $ref to a server, even one that has a schema', async () => {
  const api = await serve({ 'schema/1.0.0': {} });
  const schema = { $ref: `${api.url}/api/schema/1.0.0/output` };
  expect((await api.put(CONTRACT, { platform: 'schema', schema })).body.error).toContain(
    'never fetched',
  );
});

it.each([
  [{ properties: { v: { multipleOf: 0.01 } } }, 19.99],
  [{ properties: { v: { uniqueItems: true } } }, [{ toString: 'a' }, { toString: 'b' }, '1', 1]],
  [{ properties: { v: { const: { valueOf: 1, a: [2] } } } }, { a: [2], valueOf: 1 }],
  [
    {
      $schema: 'http://json-schema.org/draft-07/schema#',
      definitions: { s: { type: 'string' } },
      properties: { v: { $ref: '#/definitions/s', maxLength: 1 } },
    },
    'abc',
  ],
])('finds that %j allows %j', async (schema, v) => {
  const api = await serve({ 'app/1.0.0': { v } });
  expect((await api.put(CONTRACT, { platform: 'app', schema })).body).toMatchObject({ ok: true });
});

it('refuses a schema deeper than a document, and lists one that format 1 let in', async () => {
  const api = await serve({ 'p/1.0.0': {} });
  const terms = (depth) =>
    `{"platform":"p","schema":${'{"x":'.repeat(depth - 1)}{}${'}'.repeat(depth - 1)}}`;
  expect((await api.put('/api/-/contracts/c', terms(129))).body.code).toBe('too_deep');
  expect((await api.put('/api/-/contracts/c', terms(128))).status).toBe(200);

  await api.registry.engine.store.log.append({
    revision: 3,
    time: new Date().toISOString(),
    author: '',
    message: '',
    writes: [{ kind: 'contract', key: 'old', value: terms(132) }],
    affected: [],
  });
  await api.put('/api/p/2.0.0', {});
  expect((await new Api(api.url).records('contract')).map(({ id }) => id)).toEqual(['c', 'old']);
});
